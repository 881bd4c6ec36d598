"""ledchain-mqtt: lamps, displays and health on MQTT, announced to Home Assistant."""
