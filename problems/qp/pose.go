package qp

import (
	"errors"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
	"github.com/nehpe/nehpe/space"
)

// pose builds a method for the scaled program, from the task's start.
func (t *task) pose(method job.Method, settings framework.Settings, warm bool) (job.Posed, error) {
	switch method.Name {
	case job.DouglasRachford, job.DavisYin:
		return t.poseSplitting(method.Name, warm)
	}
	composite := func() (job.Posed, error) { return t.poseComposite(method.Name) }
	return method.Pose(job.Forms{
		Inclusion: composite, Composite: composite,
		WithoutMap:  func() (job.Posed, error) { return t.poseWithoutMap(method.Name) },
		Constrained: func() (job.Posed, error) { return t.poseConstrained(method.Name, settings.Schedule) },
	})
}

// poseNewton builds the method once for all runs, unless they are audited.
func (t *task) poseNewton(mode startMode, audit bool) (_ job.Posed, err error) {
	if err := t.analyse(); err != nil {
		return nil, err
	}
	if t.newton == nil {
		t.newton = newNewton(t.system)
		t.newton.chooseLastDigits = t.chooseLastDigits
	}
	if t.newton.ctx, t.newton.mode = t.ctx, mode; audit {
		problem, err := composite(t.scaled, smoothObjective(t.scaled))
		if err != nil {
			return nil, err
		}
		problem.Map.Bound = boundK(t.scaled)
		return problem.PoseInexact(t.newton.settings(), t.start, t.measure)
	}
	if t.proximal == nil {
		problem := conditions{t.scaled, t.newton.Scratch(), t.gauge.px}.operator()
		t.proximal, err = problem.PoseInexact(t.newton.settings(), t.start, t.measure)
	}
	return t.proximal, err
}

func (t *task) poseComposite(method string) (job.Posed, error) {
	f, err := t.objective()
	if err != nil {
		return nil, err
	}
	problem, err := composite(t.scaled, f)
	if err != nil {
		return nil, err
	}
	return problem.Pose(method, t.start, t.measure)
}

// composite returns 0 ∈ ∇f(x) + KᵀN(Kx), with f the objective and N the normal cone of the limits.
func composite(g *program, f convex.Function[[]float64]) (p job.Composite, err error) {
	box, err := convex.Box(g.Lower, g.Upper)
	if err != nil {
		return p, err
	}
	gradient, errGradient := operator.Subdifferential(f)
	cone, errCone := operator.NormalCone(box)
	p.Map = job.Map{Domain: f.Space, Range: box.Space, Apply: g.MulK, Adjoint: g.MulKTrans}
	if p.Outer = cone; len(g.P.Value) == 0 {
		p.Backward = gradient
	} else {
		p.Smooth = gradient
	}
	return p, errors.Join(errGradient, errCone)
}

// boundK returns a bound on ‖K‖.
func boundK(g *program) float64 { return math.Sqrt(rowNorm(g.A)*rowNorm(g.At) + 1) }

// objective returns ½xᵀPx + qᵀx in the scaled units, with its prox if the factor of P fits.
func (t *task) objective() (convex.Function[[]float64], error) {
	g := t.scaled
	if len(g.P.Value) == 0 {
		return convex.Linear(space.Real[float64](g.N), g.Q)
	}
	s := space.Real[float64](g.N)
	p := job.Map{Domain: s, Range: s, Apply: g.P.MulVec, Adjoint: g.P.MulVec, Matrix: shifted.Semidefinite{Matrix: g.P, Limits: t.limits}}
	var err error
	if p.Bound, err = job.Norm(t.ctx, p); err != nil {
		return convex.Function[[]float64]{}, err
	}
	f, err := convex.Quadratic(p, g.Q)
	if t.largeHessian {
		f.Prox, f.DiagonalProx, f.Conjugate = nil, nil, nil
	}
	return f, err
}

// smoothObjective is the objective without a prox. It spares the estimate of ‖P‖.
func smoothObjective(g *program) convex.Function[[]float64] {
	const leastLipschitz = 2 * kkt.Roundoff // since 0 means that none is known
	px := make([]float64, g.N)
	return convex.Function[[]float64]{
		Space: space.Real[float64](g.N), Lipschitz: max(rowNorm(g.P), leastLipschitz),
		Value: func(x []float64) float64 {
			g.P.MulVec(px, x)
			return kernel.Dot(x, px)/2 + kernel.Dot(x, g.Q)
		},
		Gradient: func(dst, x []float64) {
			g.P.MulVec(px, x)
			kernel.Combine(dst, 1, px, 1, g.Q)
		},
	}
}
