/* Light a target for ten seconds, with sd-bus.
 *
 *   cc flash.c -o flash -lsystemd && ./flash fault
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-bus.h>

int main(int argc, char **argv)
{
	__attribute__((cleanup(sd_bus_flush_close_unrefp))) sd_bus *bus = NULL;
	__attribute__((cleanup(sd_bus_error_free))) sd_bus_error error = SD_BUS_ERROR_NULL;
	int result;

	if (argc != 2) {
		fprintf(stderr, "Usage: %s TARGET\n", argv[0]);
		return 2;
	}
	/* DBUS_SYSTEM_BUS_ADDRESS, if it is set, is the address of a private bus. */
	result = sd_bus_open_system(&bus);
	if (result >= 0)
		/* The options are their number, then a key, a type and a value for each. */
		result = sd_bus_call_method(bus, "org.ledchain1", "/org/ledchain1",
					    "org.ledchain1.Manager", "Set", &error, NULL,
					    "sda{sv}", argv[1], 1.0,
					    1, "duration-ms", "t", UINT64_C(10000));
	if (result >= 0)
		return 0;
	fprintf(stderr, "%s\n", error.message ? error.message : strerror(-result));
	return sd_bus_error_has_name(&error, "org.ledchain1.Error.NoSuchTarget") ? 2 : 1;
}
