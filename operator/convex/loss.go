package convex

import (
	"fmt"
	"math"

	"golang.org/x/exp/constraints"
)

// Huber returns f(x) = Σ h(xᵢ) on Rⁿ, where h(t) is t²/2 for |t| ≤ width and
// width·(|t| − width/2) beyond.
func Huber[F constraints.Float](n int, width float64) (Function[[]F], error) {
	if err := refuse("Huber", atLeast("length", n, 0), positive("width", width)); err != nil {
		return Function[[]F]{}, err
	}
	slope := func(t, width float64) float64 { return min(max(t, -width), width) }
	return coordinatewise[F](scalar{
		value: term{formula: func(t, width float64) float64 {
			s := slope(t, width)
			return s * (t - s/2)
		}},
		conjugate: term{func(s, _ float64) float64 { return halfSquare(1, s) }, between(-width, width)},
		prox: func(gamma, t, width float64) float64 {
			if math.Abs(t) <= (1+gamma)*width {
				return t / (1 + gamma)
			}
			return t - math.Copysign(gamma*width, t)
		},
		derivative: slope,
		curvature:  func(t, width float64) float64 { return oneIf(math.Abs(t) <= width) },
		lipschitz:  1,
	}, filled[float64](n, width)), nil
}

// Quantile returns the pinball loss f(x) = Σ max(level·xᵢ, (level − 1)·xᵢ) on
// Rⁿ, for a level in [0, 1].
func Quantile[F constraints.Float](n int, level float64) (Function[[]F], error) {
	if !(level >= 0 && level <= 1) {
		return Function[[]F]{}, refuse("quantile", fmt.Errorf("level %v is not in [0, 1]", level))
	}
	if err := refuse("quantile", atLeast("length", n, 0)); err != nil {
		return Function[[]F]{}, err
	}
	return supportOfBox(filled[F](n, level-1), filled[F](n, level)), nil
}

// Hinge returns f(x) = Σ max(0, 1 − yᵢxᵢ), for labels yᵢ = ±1.
func Hinge[F constraints.Float](labels []F) (Function[[]F], error) {
	f, err := marginLoss("hinge", labels, scalar{
		value:     term{formula: func(x, y float64) float64 { return max(0, 1-y*x) }},
		conjugate: term{func(v, y float64) float64 { return y * v }, againstLabel(1)},
		prox:      func(gamma, x, y float64) float64 { return y * max(y*x, min(y*x+gamma, 1)) },
	})
	f.TightGap = err == nil // it is a translated support function
	return f, err
}

// SquaredHinge returns f(x) = Σ max(0, 1 − yᵢxᵢ)², for labels yᵢ = ±1.
func SquaredHinge[F constraints.Float](labels []F) (Function[[]F], error) {
	return marginLoss("squared hinge", labels, scalar{
		value:     term{formula: func(x, y float64) float64 { return halfSquare(2, max(0, 1-y*x)) }},
		conjugate: term{func(v, y float64) float64 { return v * (y + v/4) }, againstLabel(math.Inf(1))},
		prox: func(gamma, x, y float64) float64 {
			return y * max(y*x, (y*x+2*gamma)/(1+2*gamma))
		},
		derivative: func(x, y float64) float64 { return -2 * y * max(0, 1-y*x) },
		curvature:  func(x, y float64) float64 { return 2 * oneIf(y*x <= 1) },
		lipschitz:  2,
	})
}

// Logistic returns f(x) = Σ log(1 + exp(−yᵢxᵢ)), for labels yᵢ = ±1. With
// [Compose] it is the loss of logistic regression.
func Logistic[F constraints.Float](labels []F) (Function[[]F], error) {
	return marginLoss("logistic", labels, scalar{
		value:      term{formula: func(x, y float64) float64 { return softplus(-y * x) }},
		conjugate:  term{func(v, y float64) float64 { return binaryEntropy(-y * v) }, againstLabel(1)},
		prox:       func(gamma, x, y float64) float64 { return y * logisticProx(gamma, y*x) },
		derivative: func(x, y float64) float64 { return -y / (1 + math.Exp(y*x)) },
		curvature: func(x, _ float64) float64 {
			e := math.Exp(-math.Abs(x))
			return e / ((1 + e) * (1 + e))
		},
		lipschitz: 0.25,
	})
}

func marginLoss[F constraints.Float](name string, labels []F, phi scalar) (Function[[]F], error) {
	sign := func(name string, y float64) error {
		if y != 1 && y != -1 {
			return fmt.Errorf("%s %v is not 1 or -1", name, y)
		}
		return nil
	}
	if err := refuse(name, each("label", labels, sign)); err != nil {
		return Function[[]F]{}, err
	}
	return coordinatewise[F](phi, toFloat64(labels)), nil
}

// againstLabel is the interval of slopes from 0 to −steepest·y.
func againstLabel(steepest float64) func(y float64) (lower, upper float64) {
	return func(y float64) (lower, upper float64) { return min(0, -y*steepest), max(0, -y*steepest) }
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// softplus returns log(1 + exp t), without overflow.
func softplus(t float64) float64 { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) }

// binaryEntropy returns s·log s + (1 − s)·log(1 − s).
func binaryEntropy(s float64) float64 {
	if s == 1 {
		return 0
	}
	return xLogX(s) + (1-s)*math.Log1p(-s)
}

// logisticProx solves p − γ/(1 + exp p) = t. The left side is concave for
// p ≥ 0, so Newton's method rises to such a root from below, by about 1 a step
// at worst until exp p passes γ. A negative root is found by symmetry.
func logisticProx(gamma, t float64) float64 {
	const mostSteps = 750
	sign := 1.0
	if t < -gamma/2 {
		sign, t = -1, -t-gamma
	}
	p := max(t, 0)
	for range mostSteps {
		s := 1 / (1 + math.Exp(p))
		step := (t - p + gamma*s) / (1 + gamma*s*(1-s))
		if !(step > 0) {
			break
		}
		if p += step; step*step <= roundoff64*min(p, 1) {
			break
		}
	}
	return sign * p
}
