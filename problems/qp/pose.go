package qp

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// The instances that get a solver or a form of their own.
const (
	inexactProximalPoint = "inexact-proximal-point"
	douglasRachford      = "douglas-rachford"
	davisYin             = "davis-yin"
	dradmm               = "dradmm"
)

// testEvery is the number of short steps between tests of the goal, which cost
// about as much as a step.
const testEvery = 10

// Instances returns the names of the registered instances that can solve a
// quadratic program, sorted.
func Instances() []string {
	hessian := &sparse.Matrix{Rows: 2, Cols: 2, Start: []int{0, 1, 2}, Index: []int32{0, 1}, Value: []float64{1, 2}}
	probe := Problem{Hessian: hessian, Cost: []float64{1, -1}, Constraints: hessian, RowLower: []float64{1, 0}}
	var names []string
	for _, method := range instances.Methods() {
		settings := Settings{Settings: framework.Settings{MaxSteps: 1}, Instance: method.Name}
		if result, _ := Solve(context.Background(), probe, settings); result.Status != "" {
			names = append(names, method.Name)
		}
	}
	return names
}

// defaultSchedule is Halpern for the splittings that it speeds up. The zero
// Schedule leaves the choice to the engine.
func defaultSchedule(name string) framework.Schedule {
	if name == inexactProximalPoint {
		return framework.Plain
	}
	if method, err := instances.Lookup(name); err == nil && method.Constrained == nil && slices.Contains(method.Schedules, framework.Halpern) {
		return framework.Halpern
	}
	return ""
}

// run poses the task in the form that the named instance splits, and runs it.
func (j *job) run(t *task, name string, start pair, warm bool) (outcome, error) {
	schedule := j.Schedule
	if schedule == "" || name != j.first() {
		schedule = defaultSchedule(name)
	}
	if schedule == framework.Halpern && j.Schedule == "" && j.Ergodic {
		schedule = framework.Plain
	}
	settings := j.engineSettings(schedule)
	method, err := instances.Lookup(name)
	switch {
	case err != nil:
		return outcome{}, fmt.Errorf("qp: %w", err)
	case name == inexactProximalPoint && warm:
		return j.runNewton(t, start, settings, warmStart)
	case name == inexactProximalPoint:
		return j.runNewton(t, start, settings, coldStart)
	case name == douglasRachford || name == davisYin:
		return j.runSplitting(t, name, start, settings, warm)
	case method.Constrained != nil:
		return j.runConstrained(t, name, start, settings)
	}
	problem, err := t.scaled.composite(false)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	instance, err := instances.Build(name, problem)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	return runPosed(j, t, posed[pair]{name, instance, copyPair, copyPair, testEvery}, start, settings)
}

func (j *job) runNewton(t *task, start pair, settings framework.Settings, mode newtonMode) (outcome, error) {
	if err := t.analyse(j); err != nil {
		return outcome{}, err
	}
	if t.newton == nil {
		t.newton = newNewton(t.system)
	}
	t.newton.ctx, t.newton.mode = j.ctx, mode
	problem, err := t.scaled.composite(true)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	instance, err := instances.InexactProximalPoint(problem,
		instances.InexactSettings[pair]{StepSize: shortestStep, Sigma: newtonSigma, Solver: t.newton.step})
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	return runPosed(j, t, posed[pair]{inexactProximalPoint, instance, copyPair, copyPair, 1}, start, settings)
}

// composite returns 0 ∈ Px + q + KᵀN(Kx), with N the normal cone of the limits.
// If the objective will only be evaluated, it gets no prox.
func (g *program) composite(evaluatedOnly bool) (p operator.Composite[[]float64, []float64], err error) {
	f := g.smoothObjective()
	if !evaluatedOnly {
		if f, err = g.objective(); err != nil {
			return p, err
		}
	}
	box, err := convex.Box(g.lower, g.upper)
	if err != nil {
		return p, err
	}
	gradient, errGradient := operator.Subdifferential(f)
	cone, errCone := operator.NormalCone(box)
	p.Map = linear.Map[[]float64, []float64]{Domain: f.Space, Range: box.Space, Apply: g.mulK, Adjoint: g.mulKTrans}
	if evaluatedOnly {
		p.Map.Bound = g.boundK()
	}
	if p.Outer = cone; len(g.p.Value) == 0 {
		p.Backward = gradient
	} else {
		p.Smooth = gradient
	}
	return p, errors.Join(errGradient, errCone)
}

func (g *program) objective() (convex.Function[[]float64], error) {
	if len(g.p.Value) == 0 {
		return convex.Linear(space.Real[float64](g.n), g.q)
	}
	p, err := linear.Sparse[float64](g.p)
	if err != nil {
		return convex.Function[[]float64]{}, err
	}
	return convex.Quadratic(p, g.q)
}

// smoothObjective spares the factorization with which [convex.Quadratic] would
// check the Hessian again.
func (g *program) smoothObjective() convex.Function[[]float64] {
	px := make([]float64, g.n)
	return convex.Function[[]float64]{
		Space: space.Real[float64](g.n), Lipschitz: max(rowNorm(g.p), 0x1p-52),
		Value: func(x []float64) float64 {
			g.p.MulVec(px, x)
			return kernel.Dot(x, px)/2 + kernel.Dot(x, g.q)
		},
		Gradient: func(dst, x []float64) {
			g.p.MulVec(px, x)
			kernel.Combine(dst, 1, px, 1, g.q)
		},
	}
}
