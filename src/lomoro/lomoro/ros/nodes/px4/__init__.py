"""The nodes' side of PX4: the bridge, the DDS link, and the world round real vehicles."""
