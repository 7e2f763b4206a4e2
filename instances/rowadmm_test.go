package instances_test

import (
	"errors"
	"math"
	"math/rand/v2"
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
	"github.com/nehpe/nehpe/space/linear"
)

// drawByRows returns a problem with a planted solution, whose D is dense or sparse, and whose f
// has a penalty for each row, for each pair of rows, or for all.
func drawByRows[F constraints.Float](seed uint64, scale float64, n, m int) (p operator.Constrained[[]F, []F, []F]) {
	d := admmDraw[F]{rand.New(rand.NewPCG(seed, 15)), scale}
	p.FirstMap = d.matrix(m, n, max(1, min(m, n)-d.IntN(2)), false)
	if d.IntN(2) == 0 {
		var entries []linear.Entry
		for i := range m {
			for range d.IntN(4) {
				entries = append(entries, linear.Entry{Row: i, Col: d.IntN(n), Value: d.NormFloat64()})
			}
		}
		p.FirstMap = built(linear.Sparse[F](built(linear.NewSparseMatrix(m, n, entries))))
	}
	rows, c := p.FirstMap.Range, []float64{-1, 1, 2.5}[d.IntN(3)]
	p.SecondMap = built(linear.Scale(c, linear.Identity(rows)))
	p.Second = []convex.Function[[]F]{
		convex.Indicator(built(convex.BallInf[F](m, scale))), built(convex.Norm1[F](m, scale)), built(convex.Huber[F](m, scale)),
		built(convex.MixedNorm[F](2, m/2, scale)), built(convex.Norm2(rows, scale)),
	}[d.IntN(5)]

	s, x, y, slope, curved := d.vector(n), d.vector(m), rows.New(), make([]F, n), make([]F, n)
	p.Second.Prox(y, 1, x)
	rows.Combine(x, 1/c, x, -1/c, y)
	hessian := d.matrix(n, n, d.IntN(n+1), true)
	hessian.Apply(curved, s)
	p.FirstMap.Adjoint(slope, x)
	hessian.Domain.Combine(slope, 1, slope, -1, curved)
	p.First, p.Target = built(convex.Quadratic(hessian, slope)), rows.New()
	p.FirstMap.Apply(p.Target, s)
	rows.Combine(p.Target, 1, p.Target, c, y)
	return p
}

// history returns the vectors and the η of a run's first steps. unscale changes a multiplier in place.
func history(t *testing.T, method framework.Instance[admmPoint], start admmPoint, schedule framework.Schedule, unscale func(x []float64)) (all []float64) {
	t.Helper()
	for it, err := range framework.Steps(t.Context(), method, start, framework.Settings{Schedule: schedule, MaxSteps: 40, Tolerance: 1e-2}) {
		if err != nil {
			t.Fatal(err)
		}
		for _, z := range []admmPoint{it.Trial, it.Next} {
			x := slices.Clone(z.Third)
			unscale(x)
			all = slices.Concat(all, z.First, z.Second, x)
		}
		all = append(all, it.Mu, it.Eta, it.PreviousEta, it.Before, it.After, it.Residual)
	}
	return all
}

func TestRowDRADMMIsDRADMMOnTheScaledConstraint(t *testing.T) {
	const n, m = 4, 6
	for seed := range uint64(30) {
		p, d := drawByRows[float64](seed, 1, n, m), admmDraw[float64]{rand.New(rand.NewPCG(seed, 1)), 1}
		theta, weights := []float64{0.5, 0.99, 1, 1.6}[seed%4], d.vector(m)
		for i, w := range weights {
			weights[i] = math.Exp(2 * w)
		}
		rows := built(instances.RowDRADMM(p, instances.RowADMMSettings{Penalty: 0.7, Weights: weights, Relaxation: theta, Fixed: true}))

		// The geometry shows H and β.
		geometry := rows.Setting().Geometry
		ones, metric := admmPoint{First: slices.Repeat(reals{1}, n), Second: make(reals, m), Third: slices.Repeat(reals{1}, m)}, geometry.Space.New()
		geometry.Gradient(metric, geometry.Space.New(), ones)
		roots, beta := make(reals, m), make(reals, m)
		for i, w := range metric.Third {
			beta[i], roots[i] = 1/(w*theta), math.Sqrt(1/(w*theta))
		}
		scaled, root := p, built(linear.Diagonal(roots))
		scaled.FirstMap, scaled.SecondMap = built(linear.Compose(root, p.FirstMap)), built(linear.Compose(root, p.SecondMap))
		scaled.Target = floats.MulTo(make(reals, m), roots, p.Target)
		c := make(reals, m)
		p.SecondMap.Apply(c, ones.Third)
		twin := built(instances.DRADMM(scaled, admmSettings{
			Relaxation: theta, First: admmBlock{Proximal: built(linear.Diagonal(metric.First))},
			Second: admmBlock{Solve: func(y reals, sub *instances.ADMMSubproblem[reals, reals]) error {
				gamma := make(reals, m)
				for i := range y {
					gamma[i], y[i] = 1/(sub.Penalty*beta[i]*c[i]*c[i]), (sub.Target[i]+sub.Multiplier[i]/sub.Penalty)/(roots[i]*c[i])
				}
				if p.Second.DiagonalProx == nil {
					p.Second.Prox(y, gamma[0], y)
				} else {
					p.Second.DiagonalProx(y, gamma, y)
				}
				return nil
			}},
		}))

		start := admmPoint{First: d.vector(n), Second: d.vector(m), Third: d.vector(m)}
		scaledStart := admmPoint{First: start.First, Second: start.Second, Third: floats.DivTo(make(reals, m), start.Third, roots)}
		for _, schedule := range []framework.Schedule{framework.Plain, framework.Dynamic} {
			got, want := history(t, rows, start, schedule, func(reals) {}), history(t, twin, scaledStart, schedule, func(x reals) { floats.Mul(x, roots) })
			// H is 1e-6 of the system, so where only it holds s, both have 1e6 times the rounding.
			if len(got) != len(want) || !(floats.Distance(got, want, 2) <= 1e-7*floats.Norm(want, 2)) {
				t.Fatalf("seed %d under %s: the runs differ", seed, schedule)
			}
		}
	}
}

func runRowsToTheFloor[F constraints.Float](t *testing.T, problems int) {
	t.Helper()
	floors, schedules := 0, []framework.Schedule{framework.Anderson, framework.Warm, framework.Anderson, framework.Halpern, framework.Plain}
	for seed := range problems {
		p := drawByRows[F](uint64(seed), admmScale(seed), 1+seed%7*(1+seed%3), 2+2*(seed%11))
		method := built(instances.RowDRADMM(p, instances.RowADMMSettings{}))
		settings := framework.Settings{Tolerance: 1e-100, MaxSteps: 20_000, Schedule: schedules[seed%len(schedules)]}
		if seed%4 == 0 {
			settings.Audit, settings.MaxSteps = true, 300
			settings.Observer = requireProofs(t, seed)
		}
		result, err := framework.Solve(t.Context(), method, method.Setting().Operator.Space.New(), settings)
		if err != nil || result.Certificate.Inclusion != enlargement.Proved {
			t.Errorf("seed %d: %+v, error %.600v", seed, result.Summary, err)
		}
		if result.Status == framework.Stalled {
			floors++
		}
	}
	if t.Logf("%d of %d runs reached the floor", floors, problems); floors < problems*3/4 {
		t.Error("too few")
	}
}

func TestRowDRADMMRunsToTheFloorWithNoFalseViolation(t *testing.T) {
	t.Run("float64", func(t *testing.T) { runRowsToTheFloor[float64](t, *admmProblems) })
	t.Run("float32", func(t *testing.T) { runRowsToTheFloor[float32](t, *admmProblems/3) })
}

// Here the multiplier vanishes, and the penalties follow it below the rounding of a singular Hessian.
func TestVanishingPenaltiesLeaveTheSubproblemDefinite(t *testing.T) {
	const seed = 2686
	method := built(instances.RowDRADMM(drawByRows[float64](seed, admmScale(seed), 11, 6), instances.RowADMMSettings{}))
	result, err := framework.Solve(t.Context(), method, admmPoint{}, framework.Settings{Tolerance: 1e-100, MaxSteps: 20_000})
	if err != nil {
		t.Errorf("%+v, error %.300v", result.Summary, err)
	}
}

// bandedLP has rows of many sizes, of which some bind.
func bandedLP() admmProblem {
	const n = 60
	d := admmDraw[float64]{rand.New(rand.NewPCG(3, 15)), 1}
	var entries []linear.Entry
	for i := range n {
		entries = append(entries, linear.Entry{Row: i, Col: i, Value: 1})
		for j := max(i-2, 0); j <= i; j++ {
			entries = append(entries, linear.Entry{Row: n + i, Col: j, Value: math.Exp(2 * d.NormFloat64())})
		}
	}
	k := built(linear.Sparse[float64](built(linear.NewSparseMatrix(2*n, n, entries))))
	return admmProblem{
		First: built(convex.Linear(k.Domain, d.vector(n))), FirstMap: k, Target: k.Range.New(),
		Second: convex.Indicator(built(convex.BallInf[float64](2*n, 1))), SecondMap: built(linear.Scale(-1, linear.Identity(k.Range))),
	}
}

func TestPenaltiesThatFollowTheirRowsSaveSteps(t *testing.T) {
	p, settings := bandedLP(), framework.Settings{Schedule: framework.Anderson, Tolerance: 1e-8, MaxSteps: 100_000}
	solve := func(method framework.Instance[admmPoint]) framework.Result[admmPoint] {
		return built(framework.Solve(t.Context(), method, admmPoint{}, settings))
	}
	method := built(instances.RowDRADMM(p, instances.RowADMMSettings{}))
	adapted, fixed := solve(method), solve(built(instances.RowDRADMM(p, instances.RowADMMSettings{Fixed: true})))
	if adapted.Status != framework.Solved || 3*adapted.Steps > fixed.Steps {
		t.Errorf("%s in %d steps, and %d with fixed penalties", adapted.Status, adapted.Steps, fixed.Steps)
	}
	agree(t, "the objective", reals{p.First.Value(adapted.Point.First)}, reals{p.First.Value(fixed.Point.First)}, 1e-5)
	if again := solve(method); again.Steps != adapted.Steps || !slices.Equal(again.Point.First, adapted.Point.First) {
		t.Error("a second run differs from the first")
	}
}

// At a vertex y stands still while x moves by rounding, which asks for ever larger penalties.
func TestPenaltiesStayBoundedOnceTheRunHasSettled(t *testing.T) {
	method := built(instances.RowDRADMM(bandedLP(), instances.RowADMMSettings{}))
	result := built(framework.Solve(t.Context(), method, admmPoint{}, framework.Settings{Schedule: framework.Anderson, Tolerance: 1e-100, MaxSteps: 1000}))
	stiffness := make(reals, method.Setting().Operator.Space.Dim())
	method.Setting().Geometry.Stiffness(stiffness)
	// The level stays within 1e3 of the natural one, and a penalty within 6e4 of the level.
	if beta := floats.Max(stiffness[60:180]); !(beta <= 1e11) {
		t.Errorf("%s after %d steps, with a penalty of %g", result.Status, result.Steps, beta)
	}
}

func TestAStepByRowsAllocatesNothing(t *testing.T) {
	method := built(instances.RowDRADMM(bandedLP(), instances.RowADMMSettings{Fixed: true}))
	allocations := func(steps int) float64 {
		return testing.AllocsPerRun(3, func() {
			built(framework.Solve(t.Context(), method, admmPoint{}, framework.Settings{Schedule: framework.Anderson, MaxSteps: steps}))
		})
	}
	// The certificate's own vary with its point.
	if more := allocations(600) - allocations(100); more > 100 {
		t.Errorf("500 more steps make %v more allocations", more)
	}
}

func TestRowDRADMMTakesASolverAndAnyVectorType(t *testing.T) {
	// The prox of the nuclear norm at diag(3, 0.5) is diag(2, 0).
	matrices := space.Matrices(2, 2)
	p := operator.Constrained[*mat.Dense, *mat.Dense, *mat.Dense]{
		First: built(convex.Translate(built(convex.SquaredNorm(matrices, 1)), mat.NewDense(2, 2, reals{3, 0, 0, 0.5}))), FirstMap: linear.Identity(matrices),
		Second: built(convex.NuclearNorm(2, 2, 1)), SecondMap: built(linear.Scale(-1, linear.Identity(matrices))), Target: matrices.New(),
	}
	failure := errors.New("no solver today")
	for want, solve := range map[error]func(r reals, shift float64, penalties reals) error{
		nil: func(r reals, shift float64, penalties reals) error {
			floats.Scale(1/(1+shift+penalties[0]), r)
			return nil
		},
		failure: func(reals, float64, reals) error { return failure },
	} {
		method := built(instances.RowDRADMM(p, instances.RowADMMSettings{Solve: solve}))
		result, err := framework.Solve(t.Context(), method, method.Setting().Operator.Space.New(), framework.Settings{Audit: true, Tolerance: 1e-9})
		if !errors.Is(err, want) {
			t.Fatalf("got the error %v, want %v", err, want)
		}
		if want == nil {
			agree(t, "s", result.Point.First.RawMatrix().Data, reals{2, 0, 0, 0}, 1e-7)
		}
	}
}

func TestRowDRADMMSaysWhatItNeeds(t *testing.T) {
	type settings = instances.RowADMMSettings
	for says, spoil := range map[string]func(*admmProblem, *settings){
		"not apply: First is not quadratic": func(p *admmProblem, _ *settings) { p.First = built(convex.Norm1[float64](3, 1)) },
		"not apply: Second has no prox": func(p *admmProblem, _ *settings) {
			p.Second = built(convex.Huber[float64](2, 1))
			p.Second.Prox, p.Second.DiagonalProx = nil, nil
		},
		"not apply: SecondMap is not a multiple": func(p *admmProblem, _ *settings) { p.SecondMap = built(linear.Diagonal(reals{1, -1})) },
		"SecondMap is not a multiple":            func(p *admmProblem, _ *settings) { p.SecondMap = linear.Zero(p.FirstMap.Range, p.FirstMap.Range) },
		"coefficients of First": func(p *admmProblem, _ *settings) {
			p.First.Quadratic = func() convex.Coefficients { return convex.Coefficients{} }
		},
		"Target":                 func(p *admmProblem, _ *settings) { p.Target = nil },
		"the penalty β = -1":     func(_ *admmProblem, s *settings) { s.Penalty = -1 },
		"the relaxation θ = 2":   func(_ *admmProblem, s *settings) { s.Relaxation = 2 },
		"1 weights for 2 rows":   func(_ *admmProblem, s *settings) { s.Weights = reals{1} },
		"weight 1 is NaN, which": func(_ *admmProblem, s *settings) { s.Weights = reals{1, math.NaN()} },
	} {
		p, s := drawByRows[float64](1, 1, 3, 2), settings{}
		spoil(&p, &s)
		if _, err := instances.RowDRADMM(p, s); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error that says %q", err, says)
		}
	}
}
