package instances_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

var admmProblems = flag.Int("admm-problems", 300, "how many random problems DR-ADMM runs to the rounding floor")

// admmDraw makes problems with a planted solution of a given size.
type admmDraw[F constraints.Float] struct {
	*rand.Rand
	scale float64
}

// matrix has the given rank, and singular values between 1/2 and 2.
func (d admmDraw[F]) matrix(rows, cols, rank int, semidefinite bool) linear.Map[[]F, []F] {
	basis := func(n int) *mat.Dense {
		q := mat.NewDense(n, n, nil)
		q.Apply(func(int, int, float64) float64 { return d.NormFloat64() }, q)
		var qr mat.QR
		qr.Factorize(q)
		qr.QTo(q)
		return q
	}
	left, right, m := basis(rows), basis(cols), mat.NewDense(rows, cols, nil)
	if semidefinite {
		right = left
	}
	for i := range rank {
		m.RankOne(m, math.Exp2(2*d.Float64()-1), left.ColView(i), right.ColView(i))
	}
	return built(linear.Dense[F](m))
}

func (d admmDraw[F]) vector(n int) []F {
	v := make([]F, n)
	for i := range v {
		v[i] = F(d.scale * d.NormFloat64())
	}
	return v
}

// block draws a function, its map and its proximal term, and returns the image
// Kv of a point v with K*x in the function's subdifferential.
func (d admmDraw[F]) block(x []F) (h convex.Function[[]F], k linear.Map[[]F, []F], settings instances.ADMMBlock[[]F, []F], image []F) {
	n, kind := 1+d.IntN(4), d.IntN(4)
	if k = d.matrix(len(x), n, max(1, min(len(x), n)-d.IntN(2)), false); kind == 0 {
		n, k = len(x), built(linear.Scale(float64(2*d.IntN(2)-1), linear.Identity(k.Range)))
	}
	s, v, slope := k.Domain, d.vector(n), make([]F, n)
	k.Adjoint(slope, x)
	if kind >= 2 {
		p, pv := d.matrix(n, n, d.IntN(n+1), true), s.New()
		p.Apply(pv, v)
		s.Combine(slope, 1, slope, -1, pv)
		h = built(convex.Quadratic(p, slope))
		if kind == 3 {
			settings.Proximal = d.matrix(n, n, d.IntN(n), true)
		}
	} else {
		for i := range v {
			if d.IntN(2) == 0 {
				v[i] = 0
			} else {
				slope[i] -= F(math.Copysign(d.scale, float64(v[i])))
			}
		}
		for i := range v {
			if v[i] == 0 {
				slope[i] -= F(d.scale * (2*d.Float64() - 1))
			}
		}
		h = built(convex.Tilt(built(convex.Norm1[F](n, d.scale)), slope))
	}
	image = k.Range.New()
	k.Apply(image, v)
	return h, k, settings, image
}

func drawADMM[F constraints.Float](seed uint64, scale float64) (*instances.ADMM[[]F, []F, []F], space.Triple[[]F, []F, []F]) {
	d := admmDraw[F]{rand.New(rand.NewPCG(seed, 40)), scale}
	settings := instances.ADMMSettings[[]F, []F, []F]{Penalty: math.Pow(10, 2*d.Float64()-1), Relaxation: 0.05 + 1.567*d.Float64()}
	if d.IntN(8) == 0 {
		settings.Relaxation = 1
	}
	var p operator.Constrained[[]F, []F, []F]
	var image []F
	x := d.vector(1 + d.IntN(4))
	p.First, p.FirstMap, settings.First, p.Target = d.block(x)
	p.Second, p.SecondMap, settings.Second, image = d.block(x)
	p.FirstMap.Range.Combine(p.Target, 1, p.Target, 1, image)
	start := space.Triple[[]F, []F, []F]{First: d.vector(p.First.Space.Dim()), Second: d.vector(p.Second.Space.Dim()), Third: d.vector(len(x))}
	return built(instances.DRADMM(p, settings)), start
}

func admmScale(seed int) float64 { return math.Pow(10, float64(seed%17-8)) }

// requireProofs is the Observer of an audited run.
func requireProofs(t *testing.T, seed int) func(framework.Record) {
	t.Helper()
	return func(r framework.Record) {
		if r.Inclusion != enlargement.Proved {
			t.Fatalf("seed %d, step %d: the inclusion is %s", seed, r.Step, r.Inclusion)
		}
	}
}

func runADMMToTheFloor[F constraints.Float](t *testing.T, problems int) {
	floors := 0
	for seed := range problems {
		method, start := drawADMM[F](uint64(seed), admmScale(seed))
		settings := framework.Settings{Tolerance: 1e-100, MaxSteps: 1_000_000, Schedule: []framework.Schedule{framework.Plain, framework.Warm, framework.Dynamic}[seed%3]}
		result, err := framework.Solve(t.Context(), method, start, settings)
		if err == nil && seed%10 == 0 {
			settings.Audit, settings.MaxSteps = true, min(result.Steps, 500)
			settings.Observer = requireProofs(t, seed)
			_, err = framework.Solve(t.Context(), method, start, settings)
		}
		if err != nil || result.Certificate.Inclusion != enlargement.Proved {
			t.Errorf("seed %d: %+v, error %v", seed, result.Summary, err)
		}
		if result.Status == framework.Stalled {
			floors++
		}
	}
	if t.Logf("%d of %d runs reached the floor", floors, problems); floors < problems*99/100 {
		t.Error("too few")
	}
}

func TestDRADMMRunsToTheFloorWithNoFalseViolation(t *testing.T) {
	t.Run("float64", func(t *testing.T) { runADMMToTheFloor[float64](t, *admmProblems) })
	t.Run("float32", func(t *testing.T) { runADMMToTheFloor[float32](t, *admmProblems/3) })
}

// On these, (45) is an ill-conditioned linear system, and θ ≥ 1.
func TestDRADMMAllowsForTheErrorOfItsLinearSolves(t *testing.T) {
	for _, seed := range []int{1844, 2969, 9035, 18357, 24090, 26940} {
		method, start := drawADMM[float64](uint64(seed), admmScale(seed))
		if _, err := framework.Solve(t.Context(), method, start, framework.Settings{Schedule: framework.Plain, Tolerance: 1e-100, MaxSteps: 1500}); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// overspent raises ε at one step until the left side of (17) is 1% above the right.
type overspent struct {
	framework.Instance[admmPoint]
	at framework.Record
}

func (o overspent) Step(out *framework.Step[admmPoint], in *framework.State[admmPoint]) error {
	err := o.Instance.Step(out, in)
	if in.Step == o.at.Step {
		out.Epsilon = 1.01*o.at.Right - o.at.Left
	}
	return err
}

func TestOnePercentIsCaughtDownToStepsOfABillionth(t *testing.T) {
	for seed := range *admmProblems / 3 {
		method, start := drawADMM[float64](uint64(seed), admmScale(seed))
		zs := method.Setting().Operator.Space
		settings := framework.Settings{Tolerance: 1e-100, MaxSteps: 5000, Schedule: []framework.Schedule{framework.Plain, framework.Warm}[seed%2]}
		var smallest framework.Record
		for it, err := range framework.Steps(t.Context(), method, start, settings) {
			if err != nil {
				t.Fatal(err)
			}
			if math.Sqrt(2*it.Before) >= 1e-9*space.Norm(zs, it.Point) && it.Before > 0 {
				smallest = it.Record
			}
		}
		_, err := framework.Solve(t.Context(), overspent{method, smallest}, start, settings)
		if v, ok := errors.AsType[*framework.Violation](err); !ok || v.Condition != framework.RelativeError || v.Step != smallest.Step {
			t.Errorf("seed %d: step %+v broken by 1%%, error %v", seed, smallest, err)
		}
	}
}
