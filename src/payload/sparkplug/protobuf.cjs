// Unlike import(), require loads on demand without making every caller wait. It does so in the bundle too.
exports.loadProtobuf = () => require("protobufjs/light.js");
