package regression

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

// gapRounding, times the size of a point, is the rounding level of its gap and of
// the dual constraints. The model's objective is at most 1 at the start.
const gapRounding = 64 * roundoff

// A task is a fit in progress, with the point that it last measured.
type task struct {
	*job.Job
	*model
	objective, gap float64
	// theta is the dual point θ, and zTheta is Zᵀθ.
	theta, zTheta []float64
}

func newTask(j *job.Job, m *model) *task {
	n, p := m.dims()
	return &task{Job: j, model: m, theta: make(vector, n), zTheta: make(vector, p)}
}

// measure returns the duality gap at v, as a multiple of the largest that counts
// as solved. The dual is to maximize −ℓ*(θ) subject to |Zᵀθ| ≤ weights, so the gap is
//
//	ℓ(Zv) + ℓ*(θ) − ⟨θ, Zv⟩ + Σ (weightⱼ·|vⱼ| + vⱼ·(Zᵀθ)ⱼ),
//
// in which no term is negative.
func (t *task) measure(v []float64) float64 {
	t.objective = t.Evaluate(v) + t.penalty(v)
	rounding := gapRounding * newton.Size(v)
	t.findDual(rounding)
	slack := 0.0
	for j, vj := range v {
		slack += t.weights[j]*math.Abs(vj) + vj*t.zTheta[j]
	}
	// θ = 0 is feasible too, and its gap is the objective.
	t.gap = min(max(t.loss.gap(t.fitted, t.slopes, t.theta), 0)+math.Abs(slack), t.objective)
	return t.gap / max(t.Tolerance*t.objective, rounding)
}

// findDual shrinks ∇ℓ(Zv) until it is feasible. With α = 0 the constraints are
// equations, which only hold up to rounding.
func (t *task) findDual(rounding float64) {
	copy(t.theta, t.slopes)
	if t.hasIntercept() {
		zeroSum(t.theta)
		t.correlate(t.zTheta, t.theta)
	} else {
		copy(t.zTheta, t.Gradient())
	}
	shrink := 1.0
	for j, correlation := range t.zTheta[:len(t.columns)] {
		if limit := t.weights[j] + rounding; shrink*math.Abs(correlation) > limit {
			shrink = limit / math.Abs(correlation)
		}
	}
	kernel.Combine(t.theta, shrink, t.theta, 0, t.theta)
	kernel.Combine(t.zTheta, shrink, t.zTheta, 0, t.zTheta)
}

// zeroSum shrinks the entries of one sign until the sum is 0, which is the
// constraint that an intercept puts on the dual.
func zeroSum(theta []float64) {
	var positive, negative float64
	for _, x := range theta {
		positive, negative = positive+max(x, 0), negative+max(-x, 0)
	}
	for i, x := range theta {
		switch {
		case x > 0 && positive > negative:
			theta[i] *= negative / positive
		case x < 0 && negative > positive:
			theta[i] *= positive / negative
		}
	}
}
