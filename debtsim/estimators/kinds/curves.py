"""The families of yield curves that can be fitted. A new one joins both unions."""

from debtsim.estimators.kinds.change_point import ChangePointFit, ChangePointRequest
from debtsim.estimators.kinds.cir import CirFit, CirRequest
from debtsim.estimators.kinds.nelson_siegel import NelsonSiegelFit, NelsonSiegelRequest
from debtsim.estimators.kinds.regime_affine import RegimeAffineFit, RegimeAffineRequest

AnyCurveRequest = CirRequest | RegimeAffineRequest | NelsonSiegelRequest | ChangePointRequest
AnyCurveFit = CirFit | RegimeAffineFit | NelsonSiegelFit | ChangePointFit
