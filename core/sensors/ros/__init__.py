"""ROS messages, in bags and in our own recordings."""
