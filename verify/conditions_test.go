package verify_test

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify"
)

// eachSeed runs the kit on a few seeds, or on -seeds of them.
func eachSeed(t *testing.T, method instances.Method, check func(report verify.Report, err error)) {
	t.Helper()
	for i := range uint64(max(*seeds, 3)) {
		check(verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i, Problems: 12, NoProof: i > 0}))
	}
}

// requireRejection also holds the failure to a length that can be read.
func requireRejection(t *testing.T, method instances.Method, rule, condition string) {
	t.Helper()
	number := regexp.MustCompile(`\d[\d.e+-]*`)
	eachSeed(t, method, func(_ verify.Report, err error) {
		requireRule(t, err, rule)
		failure, _ := errors.AsType[*verify.Failure](err)
		if !strings.HasSuffix(failure.Condition, condition) || !strings.Contains(err.Error(), condition) {
			t.Errorf("want the condition %q: %v", condition, err)
		}
		if count := len(number.FindAllString(err.Error(), -1)); count > 200 {
			t.Errorf("the failure has %d numbers: %v", count, err)
		}
	})
}

func requirePass(t *testing.T, method instances.Method, rule string) {
	t.Helper()
	eachSeed(t, method, func(report verify.Report, err error) {
		if err != nil || !outcome(report, rule).Passed() {
			t.Errorf("seed %d: %+v, with the error %v", report.Seed, outcome(report, rule), err)
		}
	})
}

// uncorrected is Tseng's method, which drops its correction at some steps.
func uncorrected(when func(s space.Space[box], in *state) bool) instances.Method {
	return after(func(s space.Space[box], out *step, in *state) {
		if when(s, in) {
			s.Copy(out.Next, out.Trial)
		}
	})
}

func TestMethodsWrongInOneConditionAreRejected(t *testing.T) {
	for _, c := range []struct {
		name, condition string
		when            func(s space.Space[box], in *state) bool
	}{
		{"in float32", "float32", func(s space.Space[box], _ *state) bool { return s.Roundoff() > 1e-10 }},
		{"in over 20 dimensions", " dimensions", func(s space.Space[box], _ *state) bool { return s.Dim() > 20 }},
		{"in over 100 dimensions", " dimensions", func(s space.Space[box], _ *state) bool { return s.Dim() > 100 }},
		// An earlier test of convergence may run this long, so the condition is left open.
		{"after step 500", "", func(_ space.Space[box], in *state) bool { return in.Step > 500 }},
		{"after step 2000 of a cycle", "", func(_ space.Space[box], in *state) bool { return in.K > 2000 }},
	} {
		t.Run(c.name, func(t *testing.T) { requireRejection(t, uncorrected(c.when), "inclusion", c.condition) })
	}
	// The survey may draw a start of zero by chance, so the condition is left open.
	t.Run("from zero", func(t *testing.T) {
		requireRejection(t, uncorrected(func(s space.Space[box], in *state) bool { return space.Norm(s, in.Anchor) == 0 }), "inclusion", "")
	})
}

func TestALargeFailureShrinksToTheThreshold(t *testing.T) {
	wrong := onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if p.Backward.Space != nil { // which leaves problems of one block
			return nil, instances.ErrNotApplicable
		}
		return uncorrected(func(s space.Space[box], _ *state) bool { return s.Dim() > 20 }).Inclusion(p)
	})
	requireRejection(t, wrong, "inclusion", "21 dimensions")
}

// late makes a step stand still after step 2000, which (17) cannot show.
func late[P, V any](construct func(P) (framework.Instance[V], error)) func(P) (framework.Instance[V], error) {
	if construct == nil {
		return nil
	}
	m := mutation[V]{step: func(s space.Space[V], out *framework.Step[V], in *framework.State[V], correct func()) {
		if correct(); in.Step > 2000 {
			s.Copy(out.Trial, in.Point)
			s.Copy(out.Next, in.Point)
			out.Epsilon, out.Eta = 0, 0
		}
	}}
	return func(p P) (framework.Instance[V], error) { return m.of(construct(p)) }
}

func TestEveryMethodMeetsEveryCondition(t *testing.T) {
	for _, method := range instances.Methods() {
		t.Run(method.Name, func(t *testing.T) {
			method.Inclusion, method.Composite, method.Constrained = late(method.Inclusion), late(method.Composite), late(method.Constrained)
			report, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed, Problems: 4})
			requireRule(t, err, "inclusion")
			if report.Failure.Condition != "long run" || slices.ContainsFunc(report.Conditions, func(c verify.Coverage) bool { return c.Steps == 0 }) {
				t.Errorf("it failed in %q, and the conditions are %+v", report.Failure.Condition, report.Conditions)
			}
		})
	}
}

func TestARefusedConditionIsReported(t *testing.T) {
	choosy := onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if p.Forward.Space == nil || p.Forward.Space.Roundoff() > 1e-10 {
			return nil, instances.ErrNotApplicable
		}
		return newTseng(p)
	})
	report := must(verify.Method(t.Context(), choosy, verify.Settings{Problems: 2}))
	if summary := report.Summary(); !strings.Contains(summary, "not reached: float32)") || strings.Count(summary, "not reached") != 1 {
		t.Error(summary)
	}
}

// stashing is Tseng's method, whose step ends by passing z₊ through a scratch vector.
// The constructor calls allocate, and the step calls its result.
func stashing(allocate func(s space.Space[box]) (scratch func() box), lock sync.Locker) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		right, err := newTseng(p)
		if err != nil {
			return nil, err
		}
		scratch := allocate(p.Forward.Space)
		return mutation[box]{step: func(s space.Space[box], out *step, _ *state, correct func()) {
			if correct(); lock != nil {
				lock.Lock()
				defer lock.Unlock()
			}
			s.Copy(scratch(), out.Next)
			s.Copy(out.Next, scratch())
		}}.of(right, nil)
	})
}

// onePerShape shares a vector among all the spaces that it fits.
func onePerShape() func(s space.Space[box]) func() box {
	var shared []box
	return func(s space.Space[box]) func() box {
		i := slices.IndexFunc(shared, func(v box) bool { return s.Check(v) == nil })
		if i < 0 {
			i, shared = len(shared), append(shared, s.New())
		}
		scratch := shared[i]
		return func() box { return scratch }
	}
}

func TestSharedStateIsRejected(t *testing.T) {
	var scratch box
	var lambda, remembered float64
	for name, method := range map[string]instances.Method{
		"scratch that the constructor allocates": stashing(func(s space.Space[box]) func() box {
			scratch = s.New()
			return func() box { return scratch }
		}, nil),
		"scratch that is live within one step": stashing(onePerShape(), nil),
		"a step size that the constructor sets": onInclusion(func(p inclusion) (framework.Instance[box], error) {
			right, err := newTseng(p)
			if err != nil {
				return nil, err
			}
			lambda = right.Setting().Lambda
			return mutation[box]{step: func(_ space.Space[box], out *step, _ *state, correct func()) {
				correct()
				out.Lambda = lambda
			}}.of(right, nil)
		}),
		"a number that is carried from step to step": after(func(s space.Space[box], out *step, in *state) {
			if in.K > 1 && remembered != space.Norm(s, in.Point) {
				s.Copy(out.Next, out.Trial)
			}
			remembered = space.Norm(s, out.Next)
		}),
	} {
		t.Run(name, func(t *testing.T) { requireRejection(t, method, "independent", "two instances interleaved") })
	}
}

// The second instance waits for the lock that the first holds.
func TestSharingUnderALockPasses(t *testing.T) {
	report, err := verify.Method(t.Context(), stashing(onePerShape(), new(sync.Mutex)), verify.Settings{Problems: 1})
	if err != nil || !outcome(report, "independent").Passed() {
		t.Errorf("%v\n%v", report, err)
	}
}
