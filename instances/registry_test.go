package instances_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	hidden          = instances.Vector
	hiddenInclusion = operator.Inclusion[hidden]
)

func namesOf(methods []instances.Method) string {
	var names []string
	for _, method := range methods {
		if slices.ContainsFunc(libraryMethods, func(m instances.Method) bool { return m.Name == method.Name }) {
			names = append(names, method.Name)
		}
	}
	return strings.Join(names, " ")
}

func TestTheRegistryListsTheLibrarysMethods(t *testing.T) {
	const want = "bregman-chambolle-pock chambolle-pock condat-vu davis-yin douglas-rachford dradmm fbhf fista forward-backward inertial-tseng " +
		"inexact-douglas-rachford inexact-proximal-point korpelevich mirror-descent mirror-prox newton-extragradient " +
		"projective-splitting proximal-point spingarn tseng"
	if got := namesOf(instances.Methods()); got != want {
		t.Errorf("got %s", got)
	}
	for _, method := range libraryMethods {
		if method.Summary == "" || method.Needs == "" || method.Reference == "" {
			t.Errorf("%s is not described", method.Name)
		}
	}
	if _, err := instances.Lookup("newton"); err == nil || !strings.Contains(err.Error(), "mirror-descent, mirror-prox") {
		t.Errorf("an unknown name gives %v", err)
	}
	built(instances.Lookup("tseng")).Schedules[0] = "changed"
	if got := built(instances.Lookup("tseng")).Schedules[0]; got != framework.Plain {
		t.Errorf("a caller changed the registry: %s", got)
	}
}

var registrations atomic.Int32

func TestRegister(t *testing.T) {
	tseng := built(instances.Lookup("tseng")).Inclusion
	name := fmt.Sprint("test-", registrations.Add(1))
	if err := instances.Register(instances.Method{Name: name, Inclusion: tseng}); err != nil {
		t.Fatal(err)
	}
	if got := built(instances.Lookup(name)).Schedules; !slices.Equal(got, []framework.Schedule{framework.Plain}) {
		t.Errorf("the default schedules are %v", got)
	}
	for says, method := range map[string]instances.Method{
		"already registered": {Name: name, Inclusion: tseng},
		"no Name":            {Inclusion: tseng},
		"comma":              {Name: "a,b", Inclusion: tseng},
		"0 constructors":     {Name: "none"},
		"2 constructors":     {Name: "two", Inclusion: tseng, Composite: built(instances.Lookup("condat-vu")).Composite},
		"unknown schedule":   {Name: "odd", Inclusion: tseng, Schedules: []framework.Schedule{"fast"}},
	} {
		if err := instances.Register(method); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("want %q, got %v", says, err)
		}
	}
}

func TestApplicable(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	for want, got := range map[string][]instances.Method{
		"fbhf inertial-tseng korpelevich mirror-prox tseng":                                         built(instances.Applicable(opaque(p.inclusion(p.box(p.n), 1)).problem)),
		"bregman-chambolle-pock condat-vu davis-yin fbhf inertial-tseng newton-extragradient tseng": built(instances.Applicable(p.composite(false, true).problem)),
	} {
		if namesOf(got) != want {
			t.Errorf("got %s, want %s", namesOf(got), want)
		}
	}
	if _, err := instances.Applicable(operator.Inclusion[reals]{}); err == nil || errors.Is(err, instances.ErrNotApplicable) {
		t.Errorf("a malformed problem gives %v", err)
	}
	if _, err := instances.Build("dradmm", p.affine(0).problem); !errors.Is(err, instances.ErrNotApplicable) {
		t.Errorf("another form gives %v", err)
	}
}

func TestBuildingByNameChangesNoBit(t *testing.T) {
	p := newPlanter[float64](2, 1, 300)
	settings := framework.Settings{Schedule: framework.Halpern, MaxSteps: 200}
	c := p.composite(true, true)
	typed := built(instances.CondatVu(c.problem, instances.PrimalDualSettings{Adaptive: true}))
	if !reflect.DeepEqual(iterates(t, built(instances.Build("condat-vu", c.problem)), c.start, settings), iterates(t, typed, c.start, settings)) {
		t.Error("condat-vu differs")
	}
	settings.Schedule = framework.Warm
	e := p.simplex(0.5, 1, false)
	mirror := built(instances.MirrorProx(e.problem, instances.StepSettings{}))
	if !reflect.DeepEqual(iterates(t, built(instances.Build("mirror-prox", e.problem)), e.start, settings), iterates(t, mirror, e.start, settings)) {
		t.Error("mirror-prox differs")
	}
}

// The problem is to minimize ‖X − A‖²/2 + ‖diag X‖₁, over matrices X.
func TestMethodsRunOnMixedVectorTypes(t *testing.T) {
	matrices, diagonals := space.Matrices(2, 2), space.Real[float64](2)
	diagonal := built(linear.FromFunctions(matrices, diagonals,
		func(dst reals, x *mat.Dense) { dst[0], dst[1] = x.At(0, 0), x.At(1, 1) },
		func(dst *mat.Dense, y reals) { matrices.SetCoordinates(dst, reals{y[0], 0, 0, y[1]}) }))
	distance := built(convex.Translate(built(convex.SquaredNorm(matrices, 1)), mat.NewDense(2, 2, reals{3, 1, 1, 0.5})))
	p := operator.Composite[*mat.Dense, reals]{
		Smooth: built(operator.Subdifferential(distance)), Map: diagonal,
		Outer: built(operator.Subdifferential(built(convex.Norm1[float64](2, 1)))),
	}
	type pair = space.Pair[*mat.Dense, reals]
	if got := namesOf(built(instances.Applicable(p))); !strings.HasPrefix(got, "bregman-chambolle-pock chambolle-pock condat-vu fbhf") {
		t.Errorf("got %s", got)
	}
	eachApplicable(t, p, func(t *testing.T, _ instances.Method, instance framework.Instance[pair]) {
		solves(t, instance, pair{First: matrices.New(), Second: diagonals.New()},
			pair{First: mat.NewDense(2, 2, reals{2, 1, 1, 0}), Second: reals{1, 0.5}})
	})
}

func TestAMethodCannotSwapTheProblem(t *testing.T) {
	cheat := instances.Method{Name: "cheat", Inclusion: func(p hiddenInclusion) (framework.Instance[hidden], error) {
		return instances.ProximalPoint(hiddenInclusion{Backward: operator.Zero(p.Forward.Space)}, instances.ProximalSettings{})
	}}
	c := newPlanter[float64](1, 1, 1).affine(1)
	result, _ := framework.Solve(t.Context(), built(instances.Instantiate(cheat, c.problem)), c.start, plainRun)
	if result.Status != framework.Violated || result.Certificate.Inclusion != enlargement.Refuted {
		t.Errorf("%+v", result.Summary)
	}
}

// fill gives every exported field that is still zero some other value.
func fill(v reflect.Value) {
	for field, value := range v.Fields() {
		switch {
		case !field.IsExported() || !value.IsZero():
		case value.Kind() == reflect.Func:
			value.Set(reflect.MakeFunc(value.Type(), nil))
		case value.Kind() == reflect.Bool:
			value.SetBool(true)
		case value.CanFloat():
			value.SetFloat(1e-3)
		case value.CanInt():
			value.SetInt(1)
		case value.Kind() == reflect.Struct:
			fill(value)
		}
	}
}

// zeroFields names the exported fields of a struct that are zero.
func zeroFields(v any) (names []string) {
	for field, value := range reflect.ValueOf(v).Fields() {
		if field.IsExported() && value.IsZero() {
			names = append(names, field.Name)
		}
	}
	return names
}

// A recorder fills every field of its setting and its steps.
type recorder struct {
	problem hiddenInclusion
	state   framework.State[hidden]
}

func (r *recorder) Setting() framework.Setting[hidden] {
	setting := framework.Setting[hidden]{Geometry: r.problem.Geometry}
	fill(reflect.ValueOf(&setting).Elem())
	return setting
}

func (r *recorder) Step(out *framework.Step[hidden], in *framework.State[hidden]) error {
	r.state = *in
	out.Hint = enlargement.Hint[hidden]{Points: []hidden{in.Point}, Parts: []hidden{in.Anchor}}
	fill(reflect.ValueOf(out).Elem())
	return nil
}

// This fails when a struct gains a field that the registry does not carry.
func TestEveryFieldCrossesTheRegistry(t *testing.T) {
	c := newPlanter[float64](1, 1, 1).simplex(0.5, 1, true)
	p := c.problem
	for _, part := range []any{&p.Smooth, p.Smooth.Function, p.Smooth.Linear, &p.Geometry} {
		fill(reflect.ValueOf(part).Elem())
	}
	p.Smooth.Function.Groups = make([]int, len(c.start))
	r := new(recorder)
	instance := built(instances.Instantiate(instances.Method{Name: "recorder", Inclusion: func(p hiddenInclusion) (framework.Instance[hidden], error) {
		r.problem = p
		return r, nil
	}}, p))
	in, out := framework.State[reals]{Point: c.start, Anchor: c.solution}, framework.Step[reals]{Trial: reals{0}, Next: reals{0}}
	fill(reflect.ValueOf(&in).Elem())
	if err := instance.Step(&out, &in); err != nil || &out.Hint.Points[0][0] != &c.start[0] || &out.Hint.Parts[0][0] != &c.solution[0] {
		t.Errorf("the hint is %v: %v", out.Hint, err)
	}
	setting, smooth := instance.Setting(), r.problem.Smooth
	for _, part := range []any{r.problem, smooth, *smooth.Function, *smooth.Linear, setting.Geometry, r.state, out, out.Hint} {
		if lost := zeroFields(part); lost != nil {
			t.Errorf("%T lost %v", part, lost)
		}
	}
	if lost := zeroFields(setting); !slices.Equal(lost, []string{"Strong", "StrongModulus"}) {
		t.Errorf("the setting lost %v", lost)
	}
}
