"""The families of yield curves that can be fitted. A new one joins both unions."""

from debtsim.estimators.change_point.request import ChangePointRequest
from debtsim.estimators.change_point.result import ChangePointFit
from debtsim.estimators.cir.request import CirRequest
from debtsim.estimators.cir.result import CirFit
from debtsim.estimators.nelson_siegel.request import NelsonSiegelRequest
from debtsim.estimators.nelson_siegel.result import NelsonSiegelFit
from debtsim.estimators.regime_affine.request import RegimeAffineRequest
from debtsim.estimators.regime_affine.result import RegimeAffineFit

AnyCurveRequest = CirRequest | RegimeAffineRequest | NelsonSiegelRequest | ChangePointRequest
AnyCurveFit = CirFit | RegimeAffineFit | NelsonSiegelFit | ChangePointFit
