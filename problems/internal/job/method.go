package job

import (
	"errors"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
)

// The methods that some solver chooses, or gives settings of its own.
const (
	BregmanChambollePock = "bregman-chambolle-pock"
	ChambollePock        = "chambolle-pock"
	CondatVu             = "condat-vu"
	FISTA                = "fista"
	DavisYin             = "davis-yin"
	DouglasRachford      = "douglas-rachford"
	DRADMM               = "dradmm"
	InexactProximalPoint = "inexact-proximal-point"
	MirrorProx           = "mirror-prox"
)

// ErrNotApplicable is [instances.ErrNotApplicable].
var ErrNotApplicable = instances.ErrNotApplicable

// A Form is a form of problem that a method splits.
type Form int

// The forms, which are those of package operator.
const (
	InclusionForm Form = iota
	CompositeForm
	ConstrainedForm
)

// A Method describes an entry of the registry.
type Method struct {
	Name      string
	Form      Form
	Schedules []framework.Schedule
}

// Lookup describes the registered method of that name.
//
//go:noinline
func Lookup(name string) (Method, error) {
	entry, err := instances.Lookup(name)
	m := Method{Name: entry.Name, Schedules: entry.Schedules}
	switch {
	case entry.Composite != nil:
		m.Form = CompositeForm
	case entry.Constrained != nil:
		m.Form = ConstrainedForm
	}
	return m, err
}

// Forms are a solver's ways to pose its problem.
type Forms struct {
	Inclusion, Composite, Constrained func() (Posed, error)
	// WithoutMap is a composite problem with K = I, for a method that does not
	// apply to Composite. It may be nil.
	WithoutMap func() (Posed, error)
}

// Pose poses a problem in the form that the method takes.
func (m Method) Pose(forms Forms) (Posed, error) {
	switch m.Form {
	case InclusionForm:
		return forms.Inclusion()
	case ConstrainedForm:
		return forms.Constrained()
	default:
		posed, err := forms.Composite()
		if forms.WithoutMap != nil && errors.Is(err, instances.ErrNotApplicable) {
			return forms.WithoutMap()
		}
		return posed, err
	}
}

// Applicable returns the names, sorted, of the registered methods with which a solver
// can take a step. try solves a small problem, and gives the zero Status if it cannot.
//
//go:noinline
func Applicable(try func(method string, settings framework.Settings) framework.Status) []string {
	var names []string
	for _, method := range instances.Methods() {
		if try(method.Name, framework.Settings{MaxSteps: 1}) != "" {
			names = append(names, method.Name)
		}
	}
	return names
}
