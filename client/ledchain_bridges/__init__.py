"""Programs that connect ledchaind to systemd, Prometheus and MQTT, as clients of its bus."""
