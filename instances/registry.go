package instances

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// A Vector stands for the caller's vector type, whatever that is. A generic
// constructor is registered at Vector, and then runs on any type. Only its Space
// can make one or look inside it, and like any vector it refers to its storage.
type Vector = boxed.Vector

// A Method is an entry of the registry. Goroutines may share it.
//
// It has exactly one constructor, for the form of problem that it splits. One
// for an Inclusion serves the other two forms as well. A constructor whose
// problem lacks something returns an error that wraps [ErrNotApplicable].
type Method struct {
	// Name has no spaces or commas, as in "douglas-rachford".
	Name string
	// Summary says in a line what the method is, Needs what it needs of a
	// problem, and Reference where it was published.
	Summary, Needs, Reference string
	// Schedules are those that it can take; the default is the plain one alone.
	// A problem's geometry may rule some out: see [framework.Setting.Serves].
	Schedules []framework.Schedule

	Inclusion   func(operator.Inclusion[Vector]) (framework.Instance[Vector], error)
	Composite   func(operator.Composite[Vector, Vector]) (framework.Instance[space.Pair[Vector, Vector]], error)
	Constrained func(operator.Constrained[Vector, Vector, Vector]) (framework.Instance[space.Triple[Vector, Vector, Vector]], error)
}

var registry = struct {
	sync.RWMutex
	methods map[string]Method
	// yielding has the built-in names that a program may take for a method of its own.
	yielding map[string]bool
}{methods: builtIn(), yielding: map[string]bool{}}

// addBuiltIn registers a method whose name was free in a release. Such a program may have
// registered the name itself, so the method yields to it.
func addBuiltIn(method Method) {
	registry.methods[method.Name], registry.yielding[method.Name] = method, true
}

// Register adds a method to the registry, usually from an init function. It is an
// error if the name is taken, except that a built-in method gives up a name that was
// free in an earlier release. Goroutines may use the registry at the same time.
func Register(method Method) error {
	if err := method.check(); err != nil {
		return err
	}
	if len(method.Schedules) == 0 {
		method.Schedules = []framework.Schedule{framework.Plain}
	}
	registry.Lock()
	defer registry.Unlock()
	if _, taken := registry.methods[method.Name]; taken && !registry.yielding[method.Name] {
		return fmt.Errorf("instances: a method named %q is already registered", method.Name)
	}
	registry.methods[method.Name], registry.yielding[method.Name] = method.clone(), false
	return nil
}

// Methods returns the registered methods, sorted by name.
func Methods() []Method {
	registry.RLock()
	defer registry.RUnlock()
	var methods []Method
	for _, name := range slices.Sorted(maps.Keys(registry.methods)) {
		methods = append(methods, registry.methods[name].clone())
	}
	return methods
}

// Lookup returns the method of that name. The error lists the names there are.
func Lookup(name string) (Method, error) {
	registry.RLock()
	defer registry.RUnlock()
	method, ok := registry.methods[name]
	if !ok {
		known := strings.Join(slices.Sorted(maps.Keys(registry.methods)), ", ")
		return Method{}, fmt.Errorf("instances: unknown instance %q; the instances are %s", name, known)
	}
	return method.clone(), nil
}

func (m Method) clone() Method {
	m.Schedules = slices.Clone(m.Schedules)
	return m
}

func (m Method) check() error {
	if m.Name == "" {
		return errors.New("instances: the method has no Name")
	}
	if strings.ContainsFunc(m.Name, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		return fmt.Errorf("instances: the name %q has a space or a comma", m.Name)
	}
	constructors := 0
	for _, given := range []bool{m.Inclusion != nil, m.Composite != nil, m.Constrained != nil} {
		if given {
			constructors++
		}
	}
	if constructors != 1 {
		return fmt.Errorf("instances: %s has %d constructors; it needs one of Inclusion, Composite and Constrained", m.Name, constructors)
	}
	for _, schedule := range m.Schedules {
		if !slices.Contains(framework.AllSchedules(), schedule) {
			return fmt.Errorf("instances: %s lists the unknown schedule %q", m.Name, string(schedule))
		}
	}
	return nil
}
