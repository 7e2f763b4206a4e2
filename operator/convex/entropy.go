package convex

import (
	"math"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space/linear"
)

// LogBarrier returns f(x) = −Σ log xᵢ on Rⁿ, which is +Inf unless every xᵢ > 0.
func LogBarrier[F constraints.Float](n int) (Function[[]F], error) {
	if err := refuse("log barrier", atLeast("length", n, 0)); err != nil {
		return Function[[]F]{}, err
	}
	return logBarrier[F](n), nil
}

// leastPositive is the floor of a prox that must not underflow out of its domain.
func leastPositive[F constraints.Float]() float64 {
	if least := math.SmallestNonzeroFloat64; F(least) > 0 {
		return least
	}
	return math.SmallestNonzeroFloat32
}

func logBarrier[F constraints.Float](n int) Function[[]F] {
	least := leastPositive[F]()
	return coordinatewise[F](scalar{
		value:     term{formula: func(t, _ float64) float64 { return -math.Log(max(t, 0)) }},
		conjugate: term{formula: func(s, _ float64) float64 { return -1 - math.Log(max(-s, 0)) }},
		prox: func(gamma, t, _ float64) float64 {
			// The roots of p² − tp − γ have the product −γ, and this one does not cancel.
			larger := math.Abs(t)/2 + math.Hypot(t/2, math.Sqrt(gamma))
			if t >= 0 {
				return larger
			}
			return max(gamma/larger, least)
		},
	}, make([]float64, n))
}

// NegativeEntropy returns f(x) = Σ xᵢ·log xᵢ on Rⁿ, for x ≥ 0.
func NegativeEntropy[F constraints.Float](n int) (Function[[]F], error) {
	if err := refuse("negative entropy", atLeast("length", n, 0)); err != nil {
		return Function[[]F]{}, err
	}
	return coordinatewise[F](scalar{
		value:     term{func(t, _ float64) float64 { return xLogX(t) }, between(0, math.Inf(1))},
		conjugate: term{formula: func(s, _ float64) float64 { return math.Exp(s - 1) }},
		prox:      entropyProx,
	}, filled[float64](n, 1/math.E)), nil
}

// KullbackLeibler returns f(x) = Σ xᵢ·log(xᵢ/rᵢ) − xᵢ + rᵢ, for x ≥ 0 and a
// positive reference r.
func KullbackLeibler[F constraints.Float](reference []F) (Function[[]F], error) {
	if err := refuse("Kullback-Leibler", each("reference", reference, positive)); err != nil {
		return Function[[]F]{}, err
	}
	return coordinatewise[F](scalar{
		value:     term{divergence, between(0, math.Inf(1))},
		conjugate: term{formula: func(s, r float64) float64 { return r * math.Expm1(s) }},
		prox:      entropyProx,
	}, toFloat64(reference)), nil
}

func divergence(t, r float64) float64 {
	if t == 0 {
		return r
	}
	return max(t*logRatio(t, r)-(t-r), 0)
}

// logRatio returns log(t/r), even if t is close to r or the ratio is out of range.
func logRatio(t, r float64) float64 {
	switch ratio := t / r; {
	case ratio > 0.5 && ratio < 2:
		return math.Log1p((t - r) / r)
	case safeSquare(ratio):
		return math.Log(ratio)
	}
	return math.Log(t) - math.Log(r)
}

func xLogX(t float64) float64 {
	if t == 0 {
		return 0
	}
	return t * math.Log(t)
}

// entropyProx solves p + γ·log(p/r) = t by Newton's method, from a start that
// is at most 40% too large.
func entropyProx(gamma, t, r float64) float64 {
	const mostSteps, negligibleLog = 8, -40
	shift := logRatio(r, gamma)
	z := t/gamma + shift // w = p/γ solves w + log w = z
	if z < negligibleLog {
		return r * math.Exp(t/gamma)
	}
	p := max(t+gamma*shift, 0) + gamma*softplus(-math.Abs(z))
	for range mostSteps {
		step := (p - t + gamma*logRatio(p, r)) * (p / (p + gamma))
		if p -= step; !(math.Abs(step) > 0x1p-27*p) {
			break
		}
	}
	return p
}

// LogSumExp returns f(x) = log Σ exp xᵢ on Rⁿ.
func LogSumExp[F constraints.Float](n int) (Function[[]F], error) {
	if err := refuse("log-sum-exp", atLeast("length", n, 1)); err != nil {
		return Function[[]F]{}, err
	}
	domain, scratch := simplex[F](n, 1), floatPool(n)
	return Function[[]F]{
		Space: domain.Space,
		Value: func(x []F) float64 {
			w := scratch.get()
			defer scratch.put(w)
			top, sum := exponentials(w.value, x)
			return top + math.Log(sum)
		},
		Prox: func(dst []F, gamma float64, x []F) {
			w := scratch.get()
			defer scratch.put(w)
			logSumExpStep(w.value, gamma, x)
			for i, wi := range w.value {
				dst[i] = F(float64(x[i]) - wi)
			}
		},
		Conjugate: func(v []F) (sum float64) {
			for _, vi := range v {
				sum += xLogX(max(float64(vi), 0))
			}
			return sum + zeroIf(domain.Contains(v))
		},
		Gradient: func(dst, x []F) {
			w := scratch.get()
			defer scratch.put(w)
			_, sum := exponentials(w.value, x)
			for i, wi := range w.value {
				dst[i] = F(wi / sum)
			}
		},
		Hessian: func(x []F) linear.Map[[]F, []F] {
			w := make([]float64, n)
			_, sum := exponentials(w, x)
			return derivative.SelfAdjoint(domain.Space, coordinates.Lift(domain.Space, covariance(w, sum)))
		},
		Lipschitz:  0.5,
		Concurrent: true,
	}, nil
}

// exponentials sets wᵢ = exp(xᵢ − top), for top = max x.
func exponentials[F constraints.Float](w []float64, x []F) (top, sum float64) {
	top = kernel.Max(x)
	for i, xi := range x {
		w[i] = float64(xi) - top
	}
	kernel.Exp(w, w)
	return top, kernel.Sum(w)
}

// covariance returns a function that replaces v by (diag p − ppᵀ)v, for p = w/sum. It measures v
// from the coordinate of the largest p, so that nothing cancels as that one nears 1.
func covariance(w []float64, sum float64) func(v []float64) {
	top := floats.MaxIdx(w)
	return func(v []float64) {
		floats.AddConst(-v[top], v)
		mean := kernel.Dot(w, v) / sum
		for i, wi := range w {
			v[i] = wi / sum * (v[i] - mean)
		}
	}
}

// logSumExpStep sets w = x − prox(x). It has wᵢ + log wᵢ = xᵢ − max x + t, for
// the t with Σwᵢ = γ. That sum is convex in t, so Newton's method falls to the
// root from where the largest wᵢ alone is γ.
func logSumExpStep[F constraints.Float](w []float64, gamma float64, x []F) {
	const mostSteps = 200
	top, t := kernel.Max(x), gamma+math.Log(gamma)
	for range mostSteps {
		var slope float64
		for i, xi := range x {
			w[i] = entropyProx(1, float64(xi)-top+t, 1)
			slope += w[i] / (1 + w[i])
		}
		step := (kernel.Sum(w) - gamma) / slope
		if !(step > 0x1p-28 && step > 4*roundoff64*t) {
			// The last step is taken in w, which holds more of its digits than t.
			for i, wi := range w {
				w[i] -= step * wi / (1 + wi)
			}
			return
		}
		t -= step
	}
	numeric.FillNaN(w)
}
