package sparse

import "unsafe"

// A scratch lends memory that the caller has no use for yet to the analysis, whose arrays are soon
// garbage. Touching fresh memory can cost a small problem as much as ordering it.
type scratch struct{ free []float64 }

// borrow returns n elements with arbitrary contents, and room for capacity. They are new if too little is left.
func borrow[E int32 | int | node](s *scratch, n, capacity int) []E {
	words := (capacity*int(unsafe.Sizeof(*new(E))) + 7) / 8
	if words == 0 || words > len(s.free) {
		return make([]E, n, capacity)
	}
	elements := unsafe.Slice((*E)(unsafe.Pointer(&s.free[0])), capacity) //nolint:gosec // None of the types holds a pointer.
	s.free = s.free[words:]
	return elements[:n]
}

// filled is borrow with all the elements set.
func filled(s *scratch, n int, value int32) []int32 { return fill(borrow[int32](s, n, n), value) }
