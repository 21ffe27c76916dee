# ROS 2 Jazzy with RViz and LOMORO. From the top of the repository:
#   docker build -t lomoro -f docker/Dockerfile .
#   docker run --rm -it -e DISPLAY -v /tmp/.X11-unix:/tmp/.X11-unix lomoro
FROM ros:jazzy-ros-base

RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-venv ros-jazzy-rviz2 \
        ros-jazzy-tf2-ros-py ros-jazzy-vision-msgs \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /lomoro
COPY requirements/jazzy.txt requirements/
RUN python3 -m venv --system-site-packages /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir --no-deps --require-hashes -r requirements/jazzy.txt
# `ros2 launch` runs on the system's Python, so that must find the packages too.
ENV PYTHONPATH=/opt/venv/lib/python3.12/site-packages

COPY . .
RUN . /opt/ros/jazzy/setup.sh && colcon build && rm -rf build log
ENV PATH=/lomoro/install/lomoro/lib/lomoro:$PATH
# A launch leaves the cameras node out where it cannot be imported, so such an image fails here.
RUN . install/setup.sh && python3 -c "import cv2, lomoro.ros.nodes.cameras"
# Compile the planner now, so that a mission starts at once.
RUN . install/setup.sh && lomoro run --set duration=5 --out /tmp/warm && rm -r /tmp/warm

ENTRYPOINT ["/bin/bash", "-c", "source /lomoro/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "lomoro", "sim.launch.py"]
