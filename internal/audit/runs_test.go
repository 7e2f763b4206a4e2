package audit_test

import (
	"cmp"
	"flag"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/audit"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/problems/game"
	"github.com/nehpe/nehpe/problems/qp"
	"github.com/nehpe/nehpe/problems/regression"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/generate"
)

var problems = flag.Int("problems", 100, "the number of drawn problems of each form")

// A recorder is an instance that keeps its first and its last two visits.
type recorder[V any] struct {
	framework.Instance[V]
	visits []audit.Visit
}

func (r *recorder[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	err := r.Instance.Step(out, in)
	if g := r.Setting().Geometry; err == nil {
		value := g.Space.New()
		g.Gradient(value, out.Next, in.Point)
		at := audit.Visit{Point: coordinates(g.Space, out.Trial), Value: coordinates(g.Space, value), Step: out.Lambda}
		floats.Scale(1/out.Lambda, at.Value)
		if r.visits = append(r.visits, at); len(r.visits) > 3 {
			r.visits = slices.Delete(r.visits, 1, 2)
		}
	}
	return err
}

// audit tests the setting on all the visits, and on the last alone, as after a warm start.
func (r *recorder[V]) audit() error {
	setting := r.Setting()
	node, u := structure.Of(setting.Operator), setting.Geometry.Space.Roundoff()
	var points []vector
	for _, at := range r.visits {
		points = append(points, at.Point)
	}
	return cmp.Or(audit.Operator(node, u, r.visits), audit.Operator(node, u, r.visits[max(len(r.visits)-1, 0):]),
		onCoordinates(setting.Geometry).Check(u, points))
}

func auditDrawn[Z any](t *testing.T, cases *rapid.Generator[verify.Case[Z]]) {
	audited := 0
	for seed := range *problems {
		c := cases.Example(seed)
		methods := must(instances.Applicable(c.Problem))
		if len(methods) == 0 {
			continue
		}
		method := methods[seed%len(methods)]
		for _, start := range []Z{c.Start, c.Solution} {
			r := &recorder[Z]{Instance: must(instances.Instantiate(method, c.Problem))}
			settings := framework.Settings{Schedule: framework.Plain, MaxSteps: 100, Tolerance: 1e-300}
			_, _ = framework.Solve(t.Context(), r, start, settings) // how it ends is no matter here
			if err := r.audit(); err != nil {
				t.Fatalf("seed %d, %s: %v\n%s", seed, method.Name, err, c.Description)
			}
			audited += min(len(r.visits), 1)
		}
	}
	if audited < *problems {
		t.Errorf("only %d runs took a step", audited)
	}
}

func TestNoDrawnProblemIsAccused(t *testing.T) {
	t.Run("inclusion", func(t *testing.T) { auditDrawn(t, generate.Inclusion(8)) })
	t.Run("entropic", func(t *testing.T) { auditDrawn(t, generate.Entropic(8)) })
	t.Run("composite", func(t *testing.T) { auditDrawn(t, generate.Composite(8)) })
	t.Run("constrained", func(t *testing.T) { auditDrawn(t, generate.Constrained(8)) })
}

// lastAudit audits the latest instance of a recording method.
var lastAudit func() error

func recording[P, V any](build func(P) (framework.Instance[V], error)) func(P) (framework.Instance[V], error) {
	if build == nil {
		return nil
	}
	return func(p P) (framework.Instance[V], error) {
		instance, err := build(p)
		if err != nil {
			return nil, err
		}
		r := &recorder[V]{Instance: instance}
		lastAudit = r.audit
		return r, nil
	}
}

// recordingMethod registers a twin of a method, which sees the problem that a solver poses.
func recordingMethod(t *testing.T, name string) string {
	m := must(instances.Lookup(name))
	m.Name, m.Inclusion, m.Composite, m.Constrained = "recorded-"+name, recording(m.Inclusion), recording(m.Composite), recording(m.Constrained)
	if _, err := instances.Lookup(m.Name); err != nil {
		if err := instances.Register(m); err != nil {
			t.Fatal(err)
		}
	}
	return m.Name
}

// chain returns a sparse QP whose rows and curvatures span many orders of magnitude.
func chain(n int) qp.Problem {
	var hessian, rows []linear.Entry
	random := seeded(5)
	for i := range n {
		hessian = append(hessian, linear.Entry{Row: i, Col: i, Value: math.Pow10(i%13 - 6)})
		size := math.Pow10(i%7 - 3)
		rows = append(rows, linear.Entry{Row: i, Col: i, Value: size}, linear.Entry{Row: i, Col: (i + 1) % n, Value: -2 * size})
	}
	return qp.Problem{
		Hessian: must(linear.NewSparseMatrix(n, n, hessian)), Cost: gaussian(random, n, 1e3),
		Constraints: must(linear.NewSparseMatrix(n, n, rows)), RowLower: gaussian(random, n, 1),
	}
}

func TestTheReadySolversAreNotAccused(t *testing.T) {
	ctx, limit := t.Context(), framework.Settings{MaxSteps: 60}
	x, labels := mat.NewDense(40, 15, gaussian(seeded(6), 600, 1e4)), slices.Repeat(vector{1, -1}, 20)
	// The second game is constant but for rounding once its rows and columns are centred.
	flat := mat.NewDense(5, 4, nil)
	flat.Apply(func(i, j int, _ float64) float64 { return 0.1*float64(i) + 0.7*float64(j) }, flat)
	for solver, solve := range map[string]func(method string) error{
		"small qp": func(m string) error {
			return second(qp.Solve(ctx, chain(20), qp.Settings{Settings: limit, Instance: m}))
		},
		"large qp": func(m string) error {
			return second(qp.Solve(ctx, chain(3000), qp.Settings{Settings: limit, Instance: m}))
		},
		"lasso": func(m string) error {
			return second(regression.Lasso(ctx, regression.Data{X: x, Y: labels}, 1, regression.Settings{Settings: limit, Instance: m}))
		},
		"logistic": func(m string) error {
			return second(regression.Logistic(ctx, regression.Data{X: x, Y: labels}, 1, regression.Settings{Settings: limit, Instance: m}))
		},
		"game": func(m string) error {
			return second(game.Solve(ctx, game.Game{Payoffs: x}, game.Settings{Settings: limit, Instance: m}))
		},
		"flat game": func(m string) error {
			return second(game.Solve(ctx, game.Game{Payoffs: flat}, game.Settings{Settings: limit, Instance: m}))
		},
	} {
		for _, name := range []string{"tseng", "condat-vu", "dradmm"} {
			t.Run(solver+"/"+name, func(t *testing.T) {
				lastAudit = nil
				if err := solve(recordingMethod(t, name)); err != nil || lastAudit == nil {
					t.Fatalf("the method did not run: %v", err)
				}
				if err := lastAudit(); err != nil {
					t.Fatal(err)
				}
			})
		}
	}
}

func second[T any](_ T, err error) error { return err }
