"""The families of yield curves that can be fitted. A new one joins both unions."""

from estimators.kinds.change_point import ChangePointFit, ChangePointRequest
from estimators.kinds.cir import CirFit, CirRequest
from estimators.kinds.nelson_siegel import NelsonSiegelFit, NelsonSiegelRequest
from estimators.kinds.regime_affine import RegimeAffineFit, RegimeAffineRequest

AnyCurveRequest = CirRequest | RegimeAffineRequest | NelsonSiegelRequest | ChangePointRequest
AnyCurveFit = CirFit | RegimeAffineFit | NelsonSiegelFit | ChangePointFit
