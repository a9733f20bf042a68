# Bluetooth from the command line, and the port to Linux.
BUILD_PACKAGES += libsystemd-dev
TEST_PACKAGES += dbus-daemon python3-dbusmock
