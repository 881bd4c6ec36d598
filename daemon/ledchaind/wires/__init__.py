"""SPI, GPIO and PWM, real or virtual, behind one protocol."""
