//! SSH keys, tagged recipients and plugins for the nieder command.
