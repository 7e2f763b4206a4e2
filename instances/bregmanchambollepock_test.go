package instances_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// compositeGame is min over x, max over b of ⟨Kx − d, b⟩ + ⟨c, x⟩. c and d may both be nil.
func compositeGame[F constraints.Float](k *mat.Dense, delta float64, c, d []F) operator.Composite[[]F, []F] {
	rows, cols := k.Dims()
	f, g := convex.Indicator(built(convex.Simplex[F](cols, 1))), built(convex.Maximum[F](rows))
	if c != nil {
		f, g = built(convex.Tilt(f, c)), built(convex.Translate(g, d))
	}
	return operator.Composite[[]F, []F]{
		Backward: built(operator.Subdifferential(f)), Map: built(linear.Dense[F](k)), Outer: built(operator.Subdifferential(g)),
		Geometry: entropy[F](cols, delta), DualGeometry: entropy[F](rows, delta),
	}
}

func centerOf[V any](instance framework.Instance[V]) V {
	g := instance.Setting().Geometry
	z := g.Space.New()
	g.Center(z)
	return z
}

// solveMirrored returns the last z̃. The plain entropy's residual does not vanish at a solution on
// the boundary, so there the run may stall, and the least residual marks no good point.
func solveMirrored(t *testing.T, p operator.Composite[reals, reals]) (z realPair) {
	t.Helper()
	instance := built(instances.BregmanChambollePock(p, instances.PrimalDualSettings{}))
	g := instance.Setting().Geometry
	for now, err := range framework.Steps(t.Context(), instance, centerOf(instance), framework.Settings{Tolerance: 1e-9, MaxSteps: 200_000}) {
		if err != nil {
			t.Fatal(err)
		}
		if now.Result == nil {
			continue
		}
		if status := now.Result.Status; status != framework.Solved && (status != framework.Stalled || !math.IsInf(g.Smoothness, 1)) {
			t.Fatalf("%s after %d steps", status, now.Step)
		}
		z = space.Clone(g.Space, now.Trial)
	}
	return z
}

func TestBregmanChambollePockIsThePublishedLoop(t *testing.T) {
	const primal, dual = 0.2, 0.5
	p := newPlanter[float64](3, 1, 1)
	k, c, d := p.matrix(4, 5, 1), p.vector(5, 1), p.vector(4, 1)
	x, b := slices.Repeat(reals{0.2}, 5), slices.Repeat(reals{0.25}, 4)
	instance := built(instances.BregmanChambollePock(compositeGame(k, 0, c, d), instances.PrimalDualSettings{StepSize: primal, DualStepSize: dual}))
	follows(t, instance, centerOf(instance), func() reals {
		old := slices.Clone(x)
		for j := range x {
			x[j] *= math.Exp(-primal * (c[j] + floats.Dot(mat.Col(nil, j, k), b)))
		}
		floats.Scale(1/floats.Sum(x), x)
		for i := range b {
			b[i] *= math.Exp(dual * (2*floats.Dot(k.RawRowView(i), x) - floats.Dot(k.RawRowView(i), old) - d[i]))
		}
		floats.Scale(1/floats.Sum(b), b)
		return slices.Concat(x, b)
	})
}

func TestBregmanChambollePockWithoutAGeometry(t *testing.T) {
	c, settings := newPlanter[float64](4, 1, 1).composite(true, true), instances.PrimalDualSettings{}
	sameIterates(t, built(instances.BregmanChambollePock(c.problem, settings)), built(instances.CondatVu(c.problem, settings)), c.start, framework.Halpern)
	c.problem.Smooth = operator.Operator[reals]{}
	want := built(instances.ChambollePock(c.problem, settings))
	sameIterates(t, built(instances.BregmanChambollePock(c.problem, settings)), want, c.start, framework.Plain, framework.Halpern)
	c.problem.Geometry = bregman.Euclidean(c.problem.Map.Domain) // the same steps, by the general path
	sameIterates(t, built(instances.BregmanChambollePock(c.problem, settings)), want, c.start, framework.Plain)
}

// The third row and column are dominated, and the rest has the value (ad − bc)/(a + d − b − c) = 1/7.
func TestBregmanChambollePockSolvesAGame(t *testing.T) {
	k := mat.NewDense(3, 3, reals{3, -1, 4, -2, 1, 2, -3, -2, 0})
	for _, delta := range []float64{0, 0.1} {
		z := solveMirrored(t, compositeGame[float64](k, delta, nil, nil))
		value := mat.Inner(mat.NewVecDense(3, z.Second), k, mat.NewVecDense(3, z.First))
		if !near(slices.Concat(z.First, z.Second, reals{value}), reals{2. / 7, 5. / 7, 0, 3. / 7, 4. / 7, 0, 1. / 7}, 1e-7) {
			t.Errorf("δ = %v: the strategies %v have the value %v", delta, z, value)
		}
	}
}

// On a line, with the cost (i − j)², the monotone plan is the only optimal one.
func TestBregmanChambollePockSolvesATransportProblem(t *testing.T) {
	const n = 3
	k, cost, margins := mat.NewDense(2*n, n*n, nil), make(reals, n*n), reals{0.5, 0.3, 0.2, 0.2, 0.2, 0.6}
	for i := range n {
		for j := range n {
			k.Set(i, n*i+j, 1)
			k.Set(n+j, n*i+j, 1)
			cost[n*i+j] = float64((i - j) * (i - j))
		}
	}
	for _, knee := range []float64{0.5, 0.05} { // the second is far too low
		z := solveMirrored(t, operator.Composite[reals, reals]{
			Smooth:   built(operator.Subdifferential(built(convex.Linear(space.Real[float64](n*n), cost)))),
			Backward: built(operator.NormalCone(built(convex.NonNegative[float64](n * n)))), Map: built(linear.Dense[float64](k)),
			Outer:    built(operator.NormalCone(built(convex.Point(space.Real[float64](2*n), margins)))),
			Geometry: built(bregman.OrthantEntropy[float64](n*n, knee, 0)),
		})
		if !near(z.First, reals{0.2, 0.2, 0.1, 0, 0, 0.3, 0, 0, 0.2}, 1e-7) {
			t.Errorf("knee %v: the plan is %v", knee, z.First)
		}
	}
}

// Maximize 3x + 5y subject to x ≤ 4, 2y ≤ 12 and 3x + 2y ≤ 18 (Hillier and Lieberman).
func TestBregmanChambollePockSolvesALinearProgram(t *testing.T) {
	limits := built(convex.Box(slices.Repeat(reals{math.Inf(-1)}, 3), reals{4, 12, 18}))
	z := solveMirrored(t, operator.Composite[reals, reals]{
		Backward: built(operator.Subdifferential(built(convex.Tilt(convex.Indicator(built(convex.NonNegative[float64](2))), reals{-3, -5})))),
		Map:      built(linear.Dense[float64](mat.NewDense(3, 2, reals{1, 0, 0, 2, 3, 2}))), Outer: built(operator.NormalCone(limits)),
		Geometry: built(bregman.OrthantEntropy[float64](2, 5, 0)), DualGeometry: built(bregman.OrthantEntropy[float64](3, 2, 0.1)),
	})
	if !near(slices.Concat(z.First, z.Second), reals{2, 6, 0, 1.5, 1}, 1e-7) {
		t.Errorf("got %v", z)
	}
}

// The constants come from resolvents, and must be good to rounding at any scale and any level.
func auditTiltedGames[F constraints.Float](t *testing.T) {
	for seed, scale := range []float64{1e-8, 1, 1e8} {
		for _, level := range []F{0, 100} {
			for _, spread := range []float64{0, 1} {
				p := newPlanter[F](uint64(seed), 1, 1)
				c, d := p.vector(5, spread*scale), p.vector(4, spread*scale)
				for i := range d {
					c[i], d[i] = c[i]+level*F(scale), d[i]-level*F(scale)
				}
				c[4] += level * F(scale)
				problem := compositeGame(p.matrix(4, 5, scale), 0.5*float64(seed), c, d)
				if seed == 1 { // a cocoercive term that is no gradient
					p.n = 5
					problem.Smooth = built(operator.Affine(p.monotone(1, 1), make([]F, 5)))
				}
				instance, unproved := built(instances.BregmanChambollePock(problem, instances.PrimalDualSettings{})), 0
				_, err := framework.Solve(t.Context(), instance, centerOf(instance), framework.Settings{
					Audit: true, MaxSteps: 400, Tolerance: 1e-200, Observer: func(r framework.Record) {
						if r.Inclusion != enlargement.Proved {
							unproved++
						}
					},
				})
				if err != nil || unproved > 0 {
					t.Errorf("scale %v, level %v, spread %v: %d steps are not proved; %v", scale, level, spread, unproved, err)
				}
			}
		}
	}
}

func TestBregmanChambollePockFindsTheConstants(t *testing.T) {
	t.Run("float64", auditTiltedGames[float64])
	t.Run("float32", auditTiltedGames[float32])
}

func TestMirrorResolventOnALargeSimplex(t *testing.T) {
	const n = 30_000
	g, c := entropy[float64](n, 0), newPlanter[float64](1, 1, 1).vector(n, 1)
	term := built(operator.Subdifferential(built(convex.Tilt(convex.Indicator(built(convex.Simplex[float64](n, 1))), c))))
	from, got, want := slices.Repeat(reals{1.0 / n}, n), make(reals, n), make(reals, n)
	built(instances.NewMirrorResolvent(g.Space, g, term)).Step(got, 1, got, from)
	g.MirrorStep(want, from, c)
	if miss := floats.Distance(got, want, 1); !(miss <= 1e-12) {
		t.Errorf("the step is off by %v", miss)
	}
}

func TestBregmanChambollePockRefuses(t *testing.T) {
	type problem = operator.Composite[reals, reals]
	k := mat.NewDense(2, 3, reals{3, -1, 4, -2, 1, 2})
	partial := func(f convex.Function[reals], err error) operator.Operator[reals] {
		return built(operator.Subdifferential(built(f, err)))
	}
	simplex, orthant := convex.Indicator(built(convex.Simplex[float64](3, 1))), built(bregman.OrthantEntropy[float64](3, 1, 0))
	for _, c := range []struct {
		says         string
		inapplicable bool
		spoil        func(p *problem, s *instances.PrimalDualSettings)
	}{
		{"Backward term, and Geometry", true, func(p *problem, _ *instances.PrimalDualSettings) { p.Backward = operator.Operator[reals]{} }},
		{"normal cone", true, func(p *problem, _ *instances.PrimalDualSettings) {
			p.Backward = partial(convex.AddSquaredNorm(simplex, 1e-6))
		}},
		{"normal cone", true, func(p *problem, _ *instances.PrimalDualSettings) { p.Geometry = orthant }},
		{"normal cone", true, func(p *problem, _ *instances.PrimalDualSettings) {
			p.Geometry, p.Backward = orthant, operator.Operator[reals]{}
		}},
		{"normal cone", true, func(p *problem, _ *instances.PrimalDualSettings) {
			p.Backward = built(operator.NormalCone(built(convex.CappedSimplex[float64](3, 1, 0.6))))
		}},
		{"inverse of Outer", true, func(p *problem, _ *instances.PrimalDualSettings) { p.Outer = partial(convex.Norm1[float64](2, 1)) }},
		{"no MirrorStep", true, func(p *problem, _ *instances.PrimalDualSettings) { p.DualGeometry.MirrorStep = nil }},
		{"DualGeometry", false, func(p *problem, _ *instances.PrimalDualSettings) { p.DualGeometry = p.Geometry }},
		{"no Space", false, func(p *problem, _ *instances.PrimalDualSettings) { p.Geometry.Space = nil }},
		{"Norm is NaN", false, func(p *problem, _ *instances.PrimalDualSettings) { p.Norm = math.NaN() }},
		{"StepSize is -1", false, func(_ *problem, s *instances.PrimalDualSettings) { s.StepSize = -1 }},
		{"N = 4", false, func(_ *problem, s *instances.PrimalDualSettings) { s.StepSize, s.DualStepSize = 0.25, 0.26 }},
		{"N = 4", false, func(_ *problem, s *instances.PrimalDualSettings) { s.StepSize, s.DualStepSize = 0.25, 0.25 }},
	} {
		p, settings := compositeGame[float64](k, 0, nil, nil), instances.PrimalDualSettings{}
		c.spoil(&p, &settings)
		_, err := instances.BregmanChambollePock(p, settings)
		if err == nil || !strings.Contains(err.Error(), c.says) || errors.Is(err, instances.ErrNotApplicable) != c.inapplicable {
			t.Errorf("want %q, got %v", c.says, err)
		}
	}

	p := compositeGame[float64](k, 0, nil, nil)
	p.Norm = 0.5
	instance := built(instances.BregmanChambollePock(p, instances.PrimalDualSettings{}))
	if _, err := framework.Solve(t.Context(), instance, centerOf(instance), framework.Settings{}); err == nil || !strings.Contains(err.Error(), "Norm is 0.5") {
		t.Errorf("too small a Norm gives %v", err)
	}
}

func TestBregmanChambollePockTakesTwoProductsAndNoMemory(t *testing.T) {
	p, products := compositeGame[float64](newPlanter[float64](1, 1, 1).matrix(20, 30, 1), 0, nil, nil), 0
	k := p.Map
	p.Map.Apply, p.Map.Adjoint = func(dst, x reals) { products++; k.Apply(dst, x) }, func(dst, b reals) { products++; k.Adjoint(dst, b) }
	p.Norm = built(bregman.MapNorm(k, p.Geometry, p.DualGeometry))
	instance := built(instances.Build("bregman-chambolle-pock", p))
	for now, err := range framework.Steps(t.Context(), instance, centerOf(instance), framework.Settings{}) {
		if err != nil || now.Step > 1 && products != 2 {
			t.Fatalf("%d products, and the error %v", products, err)
		}
		if products = 0; now.Step == 50 {
			break
		}
	}
	z := centerOf(instance)
	g, out, in := instance.Setting().Geometry, framework.Step[realPair]{Trial: centerOf(instance), Next: centerOf(instance)}, framework.State[realPair]{Point: z, K: 1}
	move := bregman.Move[realPair]{Point: z, Trial: out.Trial, Next: out.Next, Lambda: 1}
	if n := testing.AllocsPerRun(5, func() {
		if err := instance.Step(&out, &in); err != nil || !(g.Measure(&move).Before > 0) {
			t.Errorf("no step: %v", err)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestACompositesGeometriesReachMirrorProx(t *testing.T) {
	k := newPlanter[float64](1, 1, 1).matrix(3, 4, 1)
	p, want := compositeGame[float64](k, 0.1, nil, nil), entropicGame(mat.DenseCopyOf(k.T()), 0.1)
	p.Norm = want.Lipschitz
	instance := built(instances.MirrorProx(want, instances.StepSettings{}))
	sameIterates(t, built(instances.Build("mirror-prox", p)), instance, centerOf(instance), framework.Plain)
	if p.DualGeometry = (bregman.Geometry[reals]{}); built(p.AsInclusion()).Geometry.Space != nil {
		t.Error("the inclusion has a geometry, although its Backward term is no normal cone of it")
	}
}
