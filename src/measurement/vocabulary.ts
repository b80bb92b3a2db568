/** A pattern that takes any of these whole words. A trailing * stands for any ending, and _ for a gap or none. */
function anyOf(words: string): RegExp {
  const patterns = words.trim().split(/\s+/).map((word) => word.replaceAll("*", "\\S*").replaceAll("_", " ?"));
  return new RegExp(`(?<!\\S)(?:${patterns.join("|")})(?!\\S)`);
}

export const RADIO = "about the radio link";
export const BATTERY = "about the battery";
export const TOTAL = "a total";
export const COUNTER = "a counter";
export const CLOCK = "a time";
const DEVICE = "about the device itself";
const SETTING = "a setting or a state";
const PLACE = "a position";
const DRIFTING = "an angle, which drifts";

/** Names of what is no measurement, whatever its values do. */
export const NEVER: [reason: string, words: RegExp][] = [
  [
    RADIO,
    anyOf(`rssi snr lsnr lqi link_quality rsrp rsrq sinr csq wi_fi wlan ^signal_(?:strength|quality|level)$ tx rx ^dr$
      data_rate spreading* ^sf$ bandwidth ^channel$ ^chan$ rf_chain airtime ^f_port$ ^port$ dbm hops latency ping
      tx_power packet_(?:error|loss)`),
  ],
  [BATTERY, anyOf("batt* bat bat[vp] v_bat* soc vcc vdd")],
  [
    DEVICE,
    anyOf(
      `heap uptime memory ^mem$ (?:free|min)_(?:mem|sta?ck) ram cpu load_avg version ver fw firmware crc checksum ^format$ data_format
      ^sleep$ (?:chip|device|internal|mcu|pcb|board|esp_\\d*)_temp*`,
    ),
  ],
  [
    "an id",
    anyOf(
      "id$ uid uuid eui mac addr* ^serial(?:_n*)?$ ^device$ ^node$ ^endpoint$ (?:meter|model|order|part)_(?:number|no)$",
    ),
  ],
  [CLOCK, anyOf("timestamp stamp ts date datetime epoch millis micros nanos nsec* nanosec* seen ^dt$ interval")],
  [
    SETTING,
    anyOf(
      "set_point sp$ (?<=. )ref(?:erence)?$ target threshold nominal rated odr ^fs$ sampl*_(?:rate|freq*|hz) ^rate_hz$",
    ),
  ],
  ["a spectrum", anyOf("fft spectrum psd bins histogram")],
  [PLACE, anyOf("lat latitude lon lng longitude ^alt$ altitude hdop sats satellites accuracy")],
  [DRIFTING, anyOf("yaw heading azimuth compass quat* ^q_?[wxyz0-3]$")],
];

/** Names of what is no measurement, unless its values go up and down as only a measurement's do. */
export const SELDOM: [reason: string, words: RegExp][] = [
  [
    TOTAL,
    anyOf(
      `a?energy k?wh kvarh today yesterday daily monthly consum* lifetime cumul* accumul* totali[sz]er odometer hours
      hrs runtime summation meter_reading (?:delivered|returned)_\\d ^(?:im|ex)port(?:ed)?$ total_(?:act|ret|returned)(?:_ret)?$`,
    ),
  ],
  [
    COUNTER,
    anyOf(
      "count* f?cnt seq* index idx ^[ni]$ cycles starts pulses ticks (?:good|bad|reject\\S{0,2})_parts frame packets? errors reboots boots",
    ),
  ],
  [CLOCK, anyOf("time elapsed ^[mun]?s$ ^sec(?:ond)?s?$ duration period")],
  [
    SETTING,
    anyOf(`limit range sensitivity gain offset scale resolution mode status code flags? type quality ^q$ alarm error
      enabled? ^hz$ ^rate$ samples length (?<=current )state$ events?$ over_(?:temp*|power|load) connected instance
      ^(?:input|relay|switch)$ label class anomaly fault`),
  ],
];

/** These make a total only of what has no other quantity, as there is also a total power. */
export const SUM = anyOf("total* sum");

/** A whole level of a path, under which nothing is about the machine. */
export const BRANCHES: [reason: string, level: RegExp][] = [
  [RADIO, /^(?:[rt]x ?(?:info|metadata)|wi ?fi|wlan|radio|lora(?:wan)?|modulation|gateways|hotspots)(?: \d+)?$/],
  [DEVICE, /^(?:esp \d+|errors)$/],
  [BATTERY, /^batt(?:ery)?$/],
  [SETTING, /^(?:settings|config(?:uration)?|properties|node control|device control)$/],
  [PLACE, /^(?:locations?|gps|gnss)$/],
  [CLOCK, /^(?:time)?stamp$/],
  [DRIFTING, /^(?:quat\w*|orientation)$/],
];

/** Each quantity's words and units. The first that fits a name is taken. */
export const QUANTITIES = {
  temperature: [anyOf("temp(?!o)* tmp ^t_[cf]$ celsius fahrenheit deg_[cf] thermo*"), /^(?:°? ?[cf]|cel|k|deg ?[cf])$/],
  rotation: [anyOf("gyr* ^gy$ angular rotation_rate"), /^(?:°|deg|rad)\/s$|^dps$/],
  magnetism: [anyOf("mag magnet* magn"), /^[μu]t$|^m?gauss$/],
  shape: [anyOf("kurt* crest* skew*"), undefined],
  frequency: [anyOf("freq* hz"), /^k?hz$/],
  displacement: [anyOf("disp displacement"), /^(?:[μu]m|mils?)$/],
  velocity: [anyOf("vel velocity v_?rms v_peak mm_s(?:ec)? ips"), /^(?:mm\/s(?:ec)?|in\/s|ips)(?: rms)?$/],
  "power quality": [anyOf("power_factor pf ^factor$ cos_phi reactive* apparent* aprt thd"), /^k?var?$/],
  power: [anyOf("a?power pwr watts? kw"), /^[km]?w$/],
  current: [anyOf("current amps? amperes? amperage i_?rms"), /^m?a$/],
  voltage: [anyOf("volt* u_?rms"), /^[mk]?v$/],
  speed: [anyOf("speed rpm tacho*"), /^(?:rpm|1\/min)$/],
  torque: [anyOf("torque"), /^n[ ·.]?m$/],
  flow: [anyOf("flow*"), /^(?:l|m\^?3|gal)\/(?:s|min|h)$|^[gl]pm$/],
  sound: [anyOf("sound noise spl loudness"), /^db ?\(?a\)?$/],
  surroundings: [anyOf("hum humid* rh dew* illuminance lux co_2 t?voc baro* pm_\\d+"), /^(?:% ?rh|lx|lux|ppm)$/],
  pressure: [anyOf("pres pressure"), /^(?:m?bar|[hkm]?pa|psi)$/],
  tilt: [anyOf("angle tilt incl* ^roll$ ^pitch$ euler gravity"), /^(?:°|deg|rad)$/],
  acceleration: [anyOf("acc accl accel* ^a_(?:rms|peak)$ g_force"), /^(?:m?g|m\/s\^?2|m\/s\/s)$/],
  vibration: [anyOf("vib* rms peak p_2_p envelope"), undefined],
  load: [anyOf("load force weight strain tension"), /^(?:k?n|kg)$/],
  level: [anyOf("level depth distance"), undefined],
} satisfies Record<string, [RegExp, RegExp | undefined]>;

export type Quantity = keyof typeof QUANTITIES;

/** What is left of an axis's name without its letter, as of ax, gFx or mx. */
export const AXIS_STEMS: [Quantity, RegExp][] = [
  ["acceleration", /^(?:|a|ac|g f|axis|raw|g axis|axial|radial|lateral|vertical|horizontal|tangential)(?: ?\d+)?$/],
  ["rotation", /^[gw]$/],
  ["magnetism", /^[mhb]$/],
];

export const UNITS_OF_NO_MEASUREMENT: [reason: string, unit: RegExp][] = [
  [TOTAL, /^(?:[km]?wh|[km]?j|k?varh|m\^?3)$/],
  [RADIO, /^dbm$/],
  [BATTERY, /^%el$/],
  [PLACE, /^(?:lat|lon)$/],
];

/** A ready-made feature of a vibration, as against its samples. */
export const FEATURE = anyOf("[av]?rms peak max min p_2_p std* mean avg envelope");

/** Words that tell nothing about whose measurement it is. */
export const FILLER = anyOf(
  `[a-z] l_\\d axis raw value values state data sensors? act active real total mains supply grid
  phase input ambient energy`,
);
