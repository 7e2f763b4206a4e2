package main

import (
	"iter"
	"strconv"

	"github.com/nehpe/nehpe/internal/format/libsvm"
)

// A vector is a part of the solution.
type vector struct {
	key, namesKey string // in the JSON; without a namesKey, another vector has the names
	title         string // for people, who are not shown a vector without one
	names         []string
	values        []float64
	// indices, unless nil, says that the names are these rising numbers, and that
	// the vector has a 0 for each number between them, from where LIBSVM starts counting.
	indices []int
}

// span returns the first index, and how many there are with the unused ones.
func span(indices []int) (first, count int) {
	first = libsvm.FirstIndex(indices)
	return first, indices[len(indices)-1] - first + 1
}

func (v vector) length() int {
	if len(v.values) == 0 || v.indices == nil {
		return len(v.values)
	}
	_, count := span(v.indices)
	return count
}

// entries yields the position of each entry, and its place among the values, or −1 for a 0 between the indices.
func (v vector) entries() iter.Seq2[int, int] {
	return func(yield func(position, place int) bool) {
		next := 0
		for position := range v.length() {
			place := -1
			if v.indices == nil || v.indices[next] == libsvm.FirstIndex(v.indices)+position {
				place, next = next, next+1
			}
			if !yield(position, place) {
				return
			}
		}
	}
}

// spread returns the vector with the zeros between its indices.
func (v vector) spread() vector {
	if v.indices == nil {
		return v
	}
	whole := v
	whole.indices, whole.names, whole.values = nil, make([]string, v.length()), make([]float64, v.length())
	for position, place := range v.entries() {
		if whole.names[position] = strconv.Itoa(libsvm.FirstIndex(v.indices) + position); place >= 0 {
			whole.values[position] = v.values[place]
		}
	}
	return whole
}
