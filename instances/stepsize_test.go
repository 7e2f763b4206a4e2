package instances_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// scalar is the problem 0 = f(z) on the line, with no moduli.
func scalar(f func(float64) float64) operator.Inclusion[reals] {
	return operator.Inclusion[reals]{Forward: operator.Operator[reals]{
		Space: space.Real[float64](1), Apply: func(dst, z reals) { dst[0] = f(z[0]) },
	}}
}

var plainRun = framework.Settings{Schedule: framework.Plain, Tolerance: 1e-9, MaxSteps: 10_000}

func TestBacktrackingDoesNotDependOnScale(t *testing.T) {
	steps := func(length, slope float64) int {
		p := newPlanter[float64](1, length, slope)
		c, settings := opaque(p.inclusion(p.box(p.n), 1)), plainRun
		settings.Tolerance *= length * slope
		result := built(framework.Solve(t.Context(), built(instances.Tseng(c.problem, instances.StepSettings{})), c.start, settings))
		if result.Status != framework.Solved {
			t.Errorf("length %g, slope %g: %s", length, slope, result.Status)
		}
		return result.Steps
	}
	want := steps(1, 1)
	for _, scale := range [][2]float64{{1e-8, 1}, {1e8, 1}, {1, 1e-8}, {1, 1e8}, {1e14, 1e8}} {
		if got := steps(scale[0], scale[1]); got > want+want/10 {
			t.Errorf("length and slope %v: %d steps, against %d", scale, got, want)
		}
	}
}

// sinh overflows on a long step from 15, and is 10⁶ times flatter at the solution.
func TestBacktrackingShrinksAndGrowsAgain(t *testing.T) {
	all := iterates(t, built(instances.Tseng(scalar(math.Sinh), instances.StepSettings{})), reals{15}, plainRun)
	first, last := all[0], all[len(all)-1]
	if !(first.Lambda <= 1e-5) || !(last.Lambda >= 0.3) || len(all) > 300 || !(math.Abs(last.trial[0]) <= 1e-8) {
		t.Errorf("λ went from %g to %g in %d steps, to end at %v", first.Lambda, last.Lambda, len(all), last.trial)
	}
}

// At a corner the point stops moving, and every λ passes the test.
func TestBacktrackingDoesNotGrowAtTheRoundingFloor(t *testing.T) {
	p := scalar(func(z float64) float64 { return z + 1 })
	p.Backward = built(operator.NormalCone(built(convex.NonNegative[float64](1))))
	all := iterates(t, built(instances.Tseng(p, instances.StepSettings{})), reals{3}, framework.Settings{Schedule: framework.Plain, Tolerance: 1e-60})
	if last := all[len(all)-1]; len(all) < 100 || !(last.Lambda <= 4) {
		t.Errorf("λ = %g after %d steps", last.Lambda, len(all))
	}
}

func TestBacktrackingGivesUpOnAJump(t *testing.T) {
	p := scalar(func(z float64) float64 { return math.Copysign(1, z) })
	result, err := framework.Solve(t.Context(), built(instances.Tseng(p, instances.StepSettings{})), reals{0}, plainRun)
	if result.Status != framework.Failed || err == nil || !strings.Contains(err.Error(), "not Lipschitz") {
		t.Errorf("%s: %v", result.Status, err)
	}
}

func TestForcedBacktrackingBeatsAnOverstatedModulus(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	c := p.inclusion(p.norm1(p.n), 0)
	c.problem.Smooth.Lipschitz, c.problem.Smooth.Cocoercivity = 100*c.problem.Smooth.Lipschitz, 0
	steps := func(backtrack bool) int {
		return len(iterates(t, built(instances.ForwardBackward(c.problem, instances.StepSettings{Backtrack: backtrack})), c.start, plainRun))
	}
	if fixed, searched := steps(false), steps(true); searched > fixed/10 {
		t.Errorf("%d steps with backtracking, %d without", searched, fixed)
	}
}

func TestTheEngineCatchesAStepThatNoModulusVouchesFor(t *testing.T) {
	instance := built(instances.Tseng(scalar(func(z float64) float64 { return z }), instances.StepSettings{StepSize: 1.01}))
	_, err := framework.Solve(t.Context(), instance, reals{1}, plainRun)
	if violation, ok := errors.AsType[*framework.Violation](err); !ok || violation.Condition != framework.RelativeError {
		t.Error(err)
	}
}

func TestAdaptiveStepsRecoverFromABadBalance(t *testing.T) {
	p := newPlanter[float64](4, 1, 1)
	plain, mapped := p.composite(false, false), p.composite(true, false)
	for name, run := range map[string]func(adaptive bool) (framework.Instance[realPair], realPair){
		"Douglas–Rachford": func(adaptive bool) (framework.Instance[realPair], realPair) {
			return built(instances.DouglasRachford(plain.problem, instances.SplittingSettings{StepSize: 1e-4, Adaptive: adaptive})), plain.start
		},
		"Davis–Yin": func(adaptive bool) (framework.Instance[realPair], realPair) {
			return built(instances.DavisYin(plain.problem, instances.SplittingSettings{StepSize: 1e-4, Adaptive: adaptive})), plain.start
		},
		"Chambolle–Pock": func(adaptive bool) (framework.Instance[realPair], realPair) {
			return built(instances.ChambollePock(mapped.problem, instances.PrimalDualSettings{StepSize: 1e4, Adaptive: adaptive})), mapped.start
		},
		"Condat–Vũ": func(adaptive bool) (framework.Instance[realPair], realPair) {
			return built(instances.CondatVu(mapped.problem, instances.PrimalDualSettings{DualStepSize: 1e-4, Adaptive: adaptive})), mapped.start
		},
	} {
		steps := func(adaptive bool) int {
			instance, start := run(adaptive)
			return len(iterates(t, instance, start, framework.Settings{Schedule: framework.Halpern, MaxSteps: 10_000, Audit: adaptive}))
		}
		if fixed, adaptive := steps(false), steps(true); adaptive > fixed/10 {
			t.Errorf("%s: %d steps when adaptive, %d when not", name, adaptive, fixed)
		}
	}
}

// A fast Measure must give what the definitions do, on the method's own steps and
// on others.
func TestSplittingGeometriesMeasureByTheirDefinitions(t *testing.T) {
	p := newPlanter[float64](5, 1, 1)
	plain, mapped := p.composite(false, true), p.composite(true, true)
	for i, instance := range []framework.Instance[realPair]{
		built(instances.DavisYin(plain.problem, instances.SplittingSettings{})),
		built(instances.CondatVu(mapped.problem, instances.PrimalDualSettings{})),
	} {
		fast := instance.Setting().Geometry
		slow := fast
		slow.Measure = nil
		slow = slow.Completed()
		for step, err := range framework.Steps(t.Context(), instance, []realPair{plain.start, mapped.start}[i], firstSteps(framework.Halpern)) {
			step = built(step, err)
			for _, move := range []bregman.Move[realPair]{
				{Point: step.Point, Trial: step.Trial, Next: step.Next, Lambda: 1},
				{Point: step.Anchor, Trial: step.Trial, Next: step.Next, Lambda: 1},
				{Point: step.Point, Trial: step.Trial, Next: step.Anchor, Lambda: 2},
				{Point: step.Point, Trial: step.Trial, Next: step.Next, Anchor: step.Anchor, Lambda: 1, Mu: 0.3},
			} {
				a, b := fast.Measure(&move), slow.Measure(&move)
				if !near(reals{a.Before, a.After, a.Regularized, a.Residual, a.Size}, reals{b.Before, b.After, b.Regularized, b.Residual, b.Size}, 1e-11) {
					t.Fatalf("instance %d, step %d: %+v, want %+v", i, step.Step, a, b)
				}
			}
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestConstructorsSayWhatIsWrong(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	box, affine, entropic := p.inclusion(p.box(p.n), 1).problem, p.affine(1).problem, p.simplex(0.5, 1, true).problem
	plain, three, mapped := p.composite(false, false).problem, p.composite(false, true).problem, p.composite(true, false).problem
	three.Smooth.Resolve = nil
	rotation := operator.Inclusion[realPair]{Forward: built(operator.Skew(linear.Identity(space.Real[float64](1))))}
	wrongSet, noSet, unknown, noResolvent := entropic, entropic, plain, box
	wrongSet.Backward, noSet.Backward, unknown.Smooth = box.Backward, operator.Operator[reals]{}, p.curved(box.Backward).problem.Smooth
	unknown.Smooth.Function = nil
	noResolvent.Backward.Resolve = nil
	type (
		step    = instances.StepSettings
		inexact = instances.InexactSettings[reals]
		split   = instances.SplittingSettings
		dual    = instances.PrimalDualSettings
	)
	for _, c := range []struct {
		err          error
		says         string
		inapplicable bool
	}{
		{errorOf(instances.ForwardBackward(rotation, step{})), "cocoercive", true},
		{errorOf(instances.ProximalPoint(box, instances.ProximalSettings{})), "no resolvent", true},
		{errorOf(instances.InexactProximalPoint(box, inexact{})), "not affine", true},
		{errorOf(instances.Tseng(noResolvent, step{})), "no resolvent", true},
		{errorOf(instances.Korpelevich(operator.Inclusion[reals]{Forward: box.Forward, Backward: three.Backward}, step{})), "normal cone", true},
		{errorOf(instances.MirrorDescent(entropic, step{})), "gradient", true},
		{errorOf(instances.MirrorProx(wrongSet, step{})), "not the normal cone", true},
		{errorOf(instances.MirrorProx(noSet, step{})), "no Backward term", true},
		{errorOf(instances.DouglasRachford(mapped, split{})), "not the identity", true},
		{errorOf(instances.DouglasRachford(three, split{})), "Davis–Yin", true},
		{errorOf(instances.ChambollePock(three, dual{})), "Condat–Vũ", true},
		{errorOf(instances.DavisYin(unknown, split{})), "known constant", true},
		{errorOf(instances.Tseng(operator.Inclusion[reals]{}, step{})), "none of the terms", false},
		{errorOf(instances.ProximalPoint[reals](nil, instances.ProximalSettings{})), "no problem", false},
		{errorOf(instances.Tseng(box, step{StepSize: math.NaN()})), "StepSize is NaN", false},
		{errorOf(instances.Tseng(box, step{StepSize: 10})), "must be below", false},
		{errorOf(instances.ProximalPoint(affine, instances.ProximalSettings{Relaxation: 2})), "(0, 2)", false},
		{errorOf(instances.InexactProximalPoint(affine, inexact{Sigma: 1})), "σ = 1", false},
		{errorOf(instances.InexactProximalPoint(affine, inexact{Eta: -1})), "Eta is -1", false},
		{errorOf(instances.InexactProximalPoint(affine, inexact{Tau: 0.5})), "without an Eta", false},
		{errorOf(instances.DavisYin(plain, split{StepSize: 10})), "must be below", false},
		{errorOf(instances.DouglasRachford(plain, split{StepSize: math.Inf(1)})), "finite", false},
		{errorOf(instances.ChambollePock(mapped, dual{StepSize: 3, DualStepSize: 3})), "do not satisfy", false},
		{errorOf(instances.CondatVu(mapped, dual{StepSize: 10})), "do not satisfy", false},
	} {
		if c.err == nil || !strings.HasPrefix(c.err.Error(), "instances: ") || !strings.Contains(c.err.Error(), c.says) ||
			errors.Is(c.err, instances.ErrNotApplicable) != c.inapplicable {
			t.Errorf("want %q, inapplicable %v; got %v", c.says, c.inapplicable, c.err)
		}
	}
}

// Here x comes to rest at the kink of A while the multiplier still has far to go.
func TestAnAdaptiveBalanceDoesNotRunAway(t *testing.T) {
	s := space.Real[float64](4)
	hessian := byRows([]reals{{1.5, 0, 0, -1}, {0, 1, 0, 0}, {0, 0, 1, 0}, {-1, 0, 0, 3}})
	p := operator.Composite[reals, reals]{
		Smooth:   built(operator.Affine(hessian, reals{-1, -2.75, -2, 2})),
		Backward: built(operator.Subdifferential(built(convex.Translate(built(convex.Norm2(s, 1.5)), reals{0, 0.25, 2, 0})))),
		Map:      byRows([]reals{{0, -1, 0, 0.5}, {0.5, 0, -1, 1}, {0.5, 0, 0, -1}}),
		Outer:    built(operator.NormalCone(built(convex.Box(reals{-2.25, -3, -1}, reals{-0.25, -1, 0})))),
	}
	solves(t, built(instances.CondatVu(p, instances.PrimalDualSettings{Adaptive: true})),
		realPair{First: reals{-1.75, -1, 0, 0}, Second: reals{0, 0, 0}}, realPair{First: reals{0, 1.25, 2, 0}, Second: reals{0, 0, 2}})
}
