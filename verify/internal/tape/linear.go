package tape

import (
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// A mapping is a linear map, or its adjoint.
type mapping struct {
	slot    pattern.Slot
	adjoint bool
}

// spaces returns those that the mapping is from and to.
func (m mapping) spaces(p pattern.Pattern) (from, to int) {
	if from = p.Domain(m.slot); m.slot < pattern.Map {
		return from, from
	}
	if m.adjoint {
		return 0, from
	}
	return from, 0
}

// A linearKey is a mapping, or with a shift (shift·I + K*K)⁻¹.
type linearKey struct {
	mapping
	shift float64
}

// An image has the values of a linear map on a basis of its arguments, which fix all the others.
type image struct {
	arguments gram.Span
	values    []vector
}

// imageOf returns the value of a linear map in a symbolic run. create gives it if linearity does not.
func (r *recorder) imageOf(key linearKey, x vector, create func(space int) vector) vector {
	from, to := key.spaces(r.pattern)
	if key.shift != 0 {
		to = from
	}
	value := make(vector, r.spaces[to].Dim())
	if numeric.FirstNotFinite(x) >= 0 {
		numeric.FillNaN(value)
		return value
	}
	if r.images[key] == nil {
		r.images[key] = new(image)
	}
	known := r.images[key]
	weights, joined := known.arguments.Include(x)
	if joined {
		known.values = append(known.values, create(to))
	}
	copy(value, gram.Combination(weights, known.values))
	return value
}

func (r *recorder) freeValue(slot pattern.Slot, x vector) func(space int) vector {
	return func(space int) vector { return r.fresh(space).Times(r.gain(slot, x)) }
}

// transform notes a product with a linear map. In a numeric run, dst has the real map's already.
func (r *recorder) transform(m mapping, dst, x vector) {
	r.Lock()
	defer r.Unlock()
	made := call{slot: m.slot, adjoint: m.adjoint, given: x}
	switch {
	case r.exhausted():
		numeric.FillNaN(dst)
	case r.repeats != nil:
		copy(dst, r.repeated(made).value)
	default:
		made.given = slices.Clone(x)
		if r.script != nil {
			copy(dst, r.imageOf(linearKey{mapping: m}, made.given, r.freeValue(m.slot, x)))
		}
		made.point, made.value = made.given, slices.Clone(dst)
		r.step.calls = append(r.step.calls, made)
	}
}

// solve sets dst = (shift·I + K*K)⁻¹x in a symbolic run. The solution p is free, and so is Kp; what
// the step learns is that K*(Kp) = x − shift·p.
func (r *recorder) solve(slot pattern.Slot, dst vector, shift float64, x vector) {
	r.Lock()
	defer r.Unlock()
	direct, adjoint := call{slot: slot, given: x, gamma: shift}, call{slot: slot, adjoint: true}
	switch {
	case r.exhausted() || !(shift > 0):
		numeric.FillNaN(dst)
		return
	case r.repeats != nil:
		direct = r.repeated(direct)
		adjoint.given = direct.value
		r.repeated(adjoint)
	default:
		direct.given = slices.Clone(x)
		direct.point = r.imageOf(linearKey{mapping{slot, false}, shift}, direct.given, r.fresh)
		direct.value = r.imageOf(linearKey{mapping: mapping{slot, false}}, direct.point, r.freeValue(slot, direct.point))
		adjoint.given, adjoint.point = direct.value, direct.value
		adjoint.value = r.imageOf(linearKey{mapping: mapping{slot, true}}, adjoint.point, func(int) vector { return x.Plus(-shift, direct.point) })
		r.step.calls = append(r.step.calls, direct, adjoint)
	}
	copy(dst, direct.point)
}
