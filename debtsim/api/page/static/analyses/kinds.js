// What can be asked, by kind of run. A kind is also the name of its block of the request.

import { frontierForm } from "./frontier.js";
import { stressForm } from "./stress.js";
import { sweepForm } from "./sweep.js";

export const ANALYSES = {
  simulation: {
    title: "Compare the strategies",
    about: "Their cost and risk, on the same paths.",
    route: "v1/simulations",
  },
  frontier: {
    title: "Draw a frontier",
    about: "The cheapest strategy at each level of risk.",
    route: "v1/frontiers",
    form: frontierForm,
  },
  stress_test: {
    title: "Test them under stress",
    about: "What shocks would cost, and what breaks a limit.",
    route: "v1/stress-tests",
    form: stressForm,
  },
  sweep: {
    title: "Vary the assumptions",
    about: "Which matter most, and where the ranking changes.",
    route: "v1/sweeps",
    form: sweepForm,
  },
};
