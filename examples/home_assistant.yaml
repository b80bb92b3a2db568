# For Home Assistant's automations.yaml. They expect channels named "washer" and "pump", and "homeAssistant": {}.

# Give the washer's channel "modes": { "holdSeconds": 180 }, so that a pause between two steps is not its end.
- id: judder_washer_done
  alias: The washer is done
  triggers:
    - trigger: state
      entity_id: sensor.washer_mode
      # A restart of judder or of Home Assistant passes through these.
      not_from: [unknown, unavailable]
      to: idle
  actions:
    - action: notify.notify
      data:
        message: The washer is done.

# With no "from", an incident that opened while Home Assistant was away is told too.
- id: judder_pump_attention
  alias: The pump needs attention
  triggers:
    - trigger: state
      entity_id: binary_sensor.pump_problem
      to: "on"
      # The summary arrives a moment apart from the state.
      for: { seconds: 2 }
  actions:
    - action: notify.notify
      data:
        title: The pump needs attention
        message: "{{ state_attr('binary_sensor.pump_problem', 'summary') }}"
