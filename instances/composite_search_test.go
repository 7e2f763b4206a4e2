package instances_test

import (
	"math"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
)

// The minimizer of cosh x − 3x + |x| has sinh x = 2, and the curvature at the start is 10⁴ times that there.
func TestCompositeMethodsBacktrackAndGrowAgain(t *testing.T) {
	problem := operator.Composite[reals, reals]{
		Smooth: built(operator.Subdifferential(convex.Function[reals]{
			Space:    space.Real[float64](1),
			Value:    func(x reals) float64 { return math.Cosh(x[0]) - 3*x[0] },
			Gradient: func(dst, x reals) { dst[0] = math.Sinh(x[0]) - 3 },
		})),
		Outer: built(operator.Subdifferential(built(convex.Norm1[float64](1, 1)))),
	}
	for _, name := range []string{"davis-yin", "condat-vu"} {
		method := built(instances.Build(name, problem))
		for _, schedule := range []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson} {
			result, err := framework.Solve(t.Context(), method, space.Pair[reals, reals]{First: reals{11}, Second: reals{0}}, framework.Settings{
				Schedule: schedule, Tolerance: 1e-9, MaxSteps: 1000, Audit: true,
				Observer: func(r framework.Record) {
					if r.Inclusion != enlargement.Proved {
						t.Errorf("%s under %s: step %d is %s", name, schedule, r.Step, r.Inclusion)
					}
				},
			})
			if err != nil || result.Status != framework.Solved || !(math.Abs(result.Point.First[0]-math.Asinh(2)) <= 1e-8) {
				t.Errorf("%s under %s: %+v at %v, error %v", name, schedule, result.Summary, result.Point, err)
			}
		}
	}
}
