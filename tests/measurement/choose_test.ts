import { deepStrictEqual, strictEqual } from "node:assert/strict";
import * as fc from "fast-check";
import { isTopicText } from "../../src/common/topics.ts";
import { chooseMeasurements, describeLeftOut } from "../../src/measurement/choose.ts";

const series = (valueAt, length = 40) => Array.from({ length }, (_, at) => valueAt(at));
const around = (level, spread = 0.02 * level) => series((at) => level + spread * Math.sin(at * at));
const LIVELY = around(5);
const RISING = series((at) => 900 + 0.37 * at + 0.1 * Math.sin(at));
const choose = (named) => chooseMeasurements(Object.entries(named).map(([name, values]) => ({ name, values })));
const groupsOf = (named) => choose(named).groups.map(({ names }) => names.join());
/** With one message, names are all that there is to go by. */
const byNames = (names) => groupsOf(Object.fromEntries(names.split(",").map((name) => [name, [7]])));

for (
  const [source, names, expected] of [
    ["a plug", "id,apower,voltage,freq,current,aenergy.total,aenergy.by_minute[0],temperature.tC", ["apower"]],
    [
      "a Tasmota meter",
      "ENERGY.Total,ENERGY.Today,ENERGY.Period,ENERGY.Power,ENERGY.ApparentPower,ENERGY.Factor,ENERGY.Voltage",
      ["ENERGY.Power"],
    ],
    ["a three-phase meter", "a_act_power,a_voltage,a_pf,total_act_power,total_act,total_act_ret", [
      "a_act_power,total_act_power",
    ]],
    ["a clamp", "current,voltage,kWh,linkquality", ["current"]],
    ["two machines", "fridge_power,pump_current", ["fridge_power", "pump_current"]],
    [
      "a LoRa uplink",
      "dr,fCnt,fPort,object.BatV,object.vib_rms,object.vib_peak,rxInfo[0].uplinkId,txInfo.frequency,location.x",
      ["object.vib_rms,object.vib_peak"],
    ],
    ["a motor sensor", "temperature,v_rms,a_rms,crest,battery,voltage", ["a_rms", "v_rms", "temperature", "crest"]],
    ["a drive", "Speed,Torque,Motor temp (°C),Run hours,Speed setpoint,Status", ["Speed", "Torque", "Motor temp (°C)"]],
    ["an IMU", "ax,ay,az,gx,gy,gz,mx,my,mz,roll,pitch,yaw,q0,temp", ["ax,ay,az"]],
    ["an IMU's export", "Acceleration X(g),Acceleration Y(g),Angular velocity X(°/s),Angle Z(°),Temperature(℃)", [
      "Acceleration X(g),Acceleration Y(g)",
    ]],
    ["a phone", "gFx,gFy,gFz,TgF", ["gFx,gFy,gFz"]],
    ["a rig", "x,y,z,rpm,bearing_temp", ["x,y,z", "rpm", "bearing_temp"]],
    ["a tag", "accelX,accelY,temperature,humidity,pressure,voltage,txPower,movementCounter", ["accelX,accelY"]],
    ["nested sensors", "gyro.x,gyro.y,accel.x,accel.y", ["accel.x,accel.y"]],
    ["two axes and a stranger", "long,y,z", ["y,z", "long"]],
    ["a gyroscope alone", "gx,gy,gz", ["gx,gy,gz"]],
    ["an inclinometer", "roll,pitch,yaw", ["roll,pitch"]],
    ["like columns", "Accelerometer1RMS,Accelerometer2RMS", ["Accelerometer1RMS,Accelerometer2RMS"]],
    ["nameless columns", "channel 1,channel 2,b3", ["channel 1,channel 2,b3"]],
    ["a thermometer", "tC,tF,rh", ["tC"]],
    ["a flow meter", "flow_rate,total_flow", ["flow_rate"]],
    ["topics", "plug/sensor/total_daily_energy/state,plug/sensor/wifi_signal/state,node/device/level", [
      "node/device/level",
    ]],
  ]
) Deno.test(`the names of ${source} tell what to watch`, () => deepStrictEqual(byNames(names), expected));

Deno.test("a receiver's figures beside its rssi are left out, and measurements of the same names are not", () => {
  const rssi = series((at) => -60 - at * at % 11);
  const distance = rssi.map((strength) => (strength / -59) ** 7.7);
  const radio = { freq: around(433.9, 0.05), freq2: around(868.3, 0.05), noise: around(-24, 2), distance };
  const { groups, leftOut } = choose({ temperature_C: LIVELY, rssi, ...radio });
  deepStrictEqual(groups.map(({ names }) => names), [["temperature_C"]]);
  strictEqual(describeLeftOut(leftOut), '"rssi", "freq", "freq2", "noise", "distance" (about the radio link)');
  deepStrictEqual(groupsOf({ tempc: [21], rssi: [-70], distance: [3.4] }), ["tempc"]);

  const measured = { freq: around(48), noise: around(70), distance: around(120) };
  deepStrictEqual(groupsOf({ rssi, ...measured }), ["freq", "noise", "distance"]);
  deepStrictEqual(groupsOf({ rssi: [-70], distance: [120] }), ["distance"]);
  deepStrictEqual(groupsOf({ noise: radio.noise, distance }), ["noise", "distance"]);
});

Deno.test("values tell what names do not", () => {
  const { groups, leftOut } = choose({
    a: LIVELY,
    e1: RISING,
    e2: series((at) => Math.floor(at / 4) / 100),
    e3: series((at) => at % 30 + 0.5),
    k: series((at) => 3 * at),
    c: series(() => 16),
    when: series((at) => 1.77e12 + (at >> 4)),
  });
  deepStrictEqual(groups, [{ label: "a", names: ["a"] }]);
  strictEqual(
    describeLeftOut(leftOut),
    '"e1", "e2", "e3" (it only rises, as a total does); "k" (a counter); "c" (a constant); "when" (a time)',
  );
});

Deno.test("what merely looks like a total or a constant is kept", () => {
  deepStrictEqual(groupsOf({ counts: LIVELY, range: LIVELY }), ["counts,range"]);
  deepStrictEqual(groupsOf({ v_rms: LIVELY, bearing_temp: RISING }), ["v_rms", "bearing_temp"]);
  deepStrictEqual(groupsOf({ power: series(() => 0), voltage: around(230) }), ["power"]);
  deepStrictEqual(groupsOf({ x: LIVELY, y: series(() => 0), z: series(() => 1) }), ["x,y,z"]);
  deepStrictEqual(groupsOf({ a: series(() => 3), b: series(() => 4) }), ["a,b"]);
  deepStrictEqual([groupsOf({ t: around(21) }), groupsOf({ t: series((at) => at / 10) })], [["t"], []]);
});

Deno.test("an acceleration's unit comes from its name or from gravity, and is otherwise left open", () => {
  const unitOf = (x, y, z) => choose({ x: around(x, 0.01), y: around(y, 0.01), z: around(z, 0.01) }).groups[0].unit;
  deepStrictEqual(
    [unitOf(0, 0.1, -1), unitOf(6.9, 0, 6.9), unitOf(20, 0, 1010), unitOf(0, 300, 16_100), unitOf(0, 0, 0)],
    ["g", "m/s2", "mg", 16_384, undefined],
  );
  strictEqual(unitOf(580, 570, 590), undefined);
  deepStrictEqual(["Acc (m/s²)", "x_rms_ACC_G", "accel_mg"].map((name) => choose({ [name]: [1] }).groups[0].unit), [
    "m/s2",
    "g",
    "mg",
  ]);
});

Deno.test("every candidate is watched or left out, and labels differ and are fit for a topic", () => {
  const name = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("a.temp", "b.temp", "temp (K)", "temp", "x"));
  const candidates = fc.uniqueArray(fc.record({ name, values: fc.array(fc.double()) }), { selector: (c) => c.name });
  fc.assert(
    fc.property(candidates, (all) => {
      const { groups, leftOut } = chooseMeasurements(all);
      const names = [...groups.flatMap(({ names }) => names), ...leftOut.map(({ name }) => name)];
      deepStrictEqual(names.sort(), all.map(({ name }) => name).sort());
      strictEqual(new Set(groups.map(({ label }) => label).filter(isTopicText)).size, groups.length);
    }),
    { seed: 1, numRuns: 300 },
  );
});
