# LOMORO, RViz and four PX4 vehicles flying px4_field, on a Linux host. Written, but never run.
#   xhost +si:localuser:root
#   docker compose -f docker/compose.yaml up --build --exit-code-from lomoro
# RVIZ=false flies without a display. The run is written to runs/.
name: lomoro

x-vehicle: &vehicle
  image: px4io/px4-sitl:${PX4_TAG:-v1.18.0-rc1}
  network_mode: host  # instance N sends to 127.0.0.1:14540+N, where its bridge listens

# The settings that `--px4` gives an instance; docs/px4.md says why.
x-simulator: &simulator
  PX4_SIM_MODEL: sihsim_quadx
  PX4_HOME_ALT: "489.4"
  PX4_PARAM_SDLOG_MODE: "-1"
  PX4_PARAM_SDLOG_BACKEND: "0"
  PX4_PARAM_SIH_KDV: "0.2"
  PX4_PARAM_LNDMC_Z_VEL_MAX: "0.5"
  PX4_PARAM_MPC_LAND_CRWL: "0.65"
  PX4_PARAM_MBE_ENABLE: "0"
  PX4_PARAM_IMU_GYRO_CAL_EN: "0"
  PX4_PARAM_MNT_MODE_IN: "4"
  PX4_PARAM_MNT_RANGE_PITCH: "180"

services:
  lomoro:
    build: {context: .., dockerfile: docker/Dockerfile}
    command: ros2 launch lomoro sim.launch.py scenario:=px4_field backend:=px4 rviz:=${RVIZ:-true}
    network_mode: host
    environment:
      DISPLAY: ${DISPLAY:-}
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    volumes:
      - /tmp/.X11-unix:/tmp/.X11-unix
      - ../runs:/lomoro/runs
    stop_signal: SIGINT
    stop_grace_period: 3m  # for the vehicles to fly home
    depends_on: [uav_1, uav_2, uav_3, uav_4]

  # Each vehicle's home is its berth on the scenario's pad.
  uav_1:
    <<: *vehicle
    command: -i 0 -d
    environment: {<<: *simulator, PX4_HOME_LAT: "47.397971", PX4_HOME_LON: "8.546164"}
  uav_2:
    <<: *vehicle
    command: -i 1 -d
    environment: {<<: *simulator, PX4_HOME_LAT: "47.397971", PX4_HOME_LON: "8.546265"}
  uav_3:
    <<: *vehicle
    command: -i 2 -d
    environment: {<<: *simulator, PX4_HOME_LAT: "47.398031", PX4_HOME_LON: "8.546215"}
  uav_4:
    <<: *vehicle
    command: -i 3 -d
    environment: {<<: *simulator, PX4_HOME_LAT: "47.398031", PX4_HOME_LON: "8.546113"}
