// What a field's name gives away. A bare number's field is "value", and then the channel's name stands for it.

export const TEMPERATURE = /temp(?!o)|°|celsius|fahrenheit|kelvin|deg_?[cf]\b|^t$/i;
/** These lag a machine's mode, or have nothing to do with it. */
export const SURROUNDINGS = /volt|batt|humid|rssi|linkquality/i;
/** Whatever their unit, these are well above a standby at some tens. */
export const EFFORT = /power(?!.?factor)|watt|rpm/i;
/** Ready-made features, which are readings at any rate. */
export const FEATURE = /rms|peak|kurt|crest|power|watt|temp|rpm|humid/i;

export function areAxes(fields: readonly string[]): boolean {
  return fields.length === 3 && fields.every((field, at) => field.toLowerCase().endsWith("xyz"[at]));
}
