// Lays a graph out, off the page's thread. It answers one request, with positions as they improve, and then rests.
import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from 'd3-force';

export interface LayoutRequest {
  /** One without `x` is placed anywhere, and one with `fx` is never moved. */
  readonly nodes: SimulationNodeDatum[];
  readonly links: { source: number; target: number }[];
  readonly radius: number;
  readonly distance: number;
}

export interface LayoutProgress {
  /** x and y of each node. */
  readonly positions: Float32Array;
  readonly isSettled: boolean;
}

const [stepsMax, budgetMs, reportEveryMs] = [300, 6000, 250];

onmessage = ({ data: { nodes, links, radius, distance } }: MessageEvent<LayoutRequest>): void => {
  const simulation = forceSimulation(nodes)
    .stop()
    .force('links', forceLink(links).distance(distance))
    .force(
      'repulsion',
      forceManyBody()
        .strength(-3.5 * distance)
        .theta(1.1),
    )
    .force('room', forceCollide(1.35 * radius));
  // Parts that nothing joins are drawn together, into the shape of a wide window. Additions stay by their neighbours.
  if (nodes.every(({ fx }) => fx === undefined))
    simulation.force('x', forceX().strength(0.035)).force('y', forceY().strength(0.1));
  const began = performance.now();
  for (let step = 1, reported = began; ; step++) {
    const now = performance.now();
    // It cools by steps or by time, whichever runs out first.
    const share = Math.max(step / stepsMax, (now - began) / budgetMs);
    simulation.alpha(0.002 ** share).tick();
    if (share < 1 && now - reported < reportEveryMs) continue;
    reported = now;
    const positions = Float32Array.from(nodes.flatMap(({ x, y }) => [x!, y!]));
    postMessage({ positions, isSettled: share >= 1 } satisfies LayoutProgress);
    if (share >= 1) return;
  }
};
