"""ledchain-exporter: metrics for Prometheus."""
