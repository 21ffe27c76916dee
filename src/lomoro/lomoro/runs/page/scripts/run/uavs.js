// What each UAV does at a moment.

import { held, interpolated, rowAt } from "../tools/series.js";
import { run } from "./run.js";

const ON_A_ROUTE = ["transit", "watching"];

export const LANDED = ["idle", "queued", "charging"];
export const STATE_WORDS = { takeoff: "taking off", transit: "in transit" };

export const stateAt = (uav, time) => run.states[held(uav.state, time)];
export const chargeAt = (uav, time) => interpolated(uav.battery, time)[0];
export const heightAt = (uav, time) => interpolated(uav.height, time)[0];
export const isSeeing = (uav, time) => run.seeing[held(uav.state, time)];

/** Return the rest of a UAV's flight: its landing only when nothing comes before. */
export function stopsAt(uav, time) {
  const [, stops = []] = rowAt(uav.routes, time) ?? [];
  if (!ON_A_ROUTE.includes(stateAt(uav, time))) return [];
  const ahead = stops.filter(([leave]) => (leave ?? Infinity) > time);
  const landing = ahead.findIndex(([, onTheGround]) => onTheGround);
  const flight = landing < 0 ? ahead : ahead.slice(0, landing || 1);
  return flight.map(([, , task, knots]) => ({ task, knots }));
}

export function taskAt(uav, time) {
  const state = stateAt(uav, time);
  return stopsAt(uav, time)[0]?.task ?? STATE_WORDS[state] ?? state;
}

/** Return the corners of a camera's picture, on a level plane through its middle. */
export function pictureAt(uav, time) {
  const [x, y] = interpolated(uav.path, time);
  const [east, north, drop, width] = interpolated(uav.view, time);
  const away = Math.hypot(east - x, north - y);
  const isAimed = uav.gimbal && away > 0.05 * drop;
  const yaw = isAimed ? Math.atan2(north - y, east - x) : Math.PI / 2;
  const pitch = Math.atan2(drop, isAimed ? away : 0);
  const half = width / 2 / Math.hypot(away, drop);
  return [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ].map(([right, up]) => {
    const ahead = Math.cos(pitch) + up * half * uav.aspect * Math.sin(pitch);
    const down = Math.sin(pitch) - up * half * uav.aspect * Math.cos(pitch);
    const farthest = Math.max(run.farthest * drop, away) / Math.hypot(ahead, half);
    const reach = down > 0 && drop > 0 ? Math.min(drop / down, farthest) : farthest;
    const [a, b] = [reach * ahead, reach * right * half];
    return [x + a * Math.cos(yaw) + b * Math.sin(yaw), y + a * Math.sin(yaw) - b * Math.cos(yaw)];
  });
}
