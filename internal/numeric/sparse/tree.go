package sparse

// A tree is the elimination tree of an order, with the size of each column of L.
type tree struct {
	order, position []int32
	parent          []int32
	count           []int32 // the entries of each column, its diagonal included
	scratch         [4][]int32
}

// newTree numbers the columns so that every subtree is contiguous, which leaves the
// fill as it is and brings the columns of a supernode together.
func newTree(g graph, order []int32, s *scratch) *tree {
	n := len(order)
	t := &tree{order: order, position: make([]int32, n), parent: borrow[int32](s, n, n), count: borrow[int32](s, n, n)}
	for i := range t.scratch {
		t.scratch[i] = borrow[int32](s, n, n)
	}
	for k, i := range order {
		t.position[i] = int32(k)
	}
	t.findParents(g)
	t.renumber(t.postorder())
	t.countColumns(g)
	return t
}

func fill(v []int32, value int32) []int32 {
	for i := range v {
		v[i] = value
	}
	return v
}

// findParents is Liu's algorithm.
func (t *tree) findParents(g graph) {
	parent, root, position := fill(t.parent, none), fill(t.scratch[0], none), t.position
	for k, i := range t.order {
		row := int32(k)
		for _, j := range g.of(i) {
			for at := position[j]; at < row; {
				above := root[at]
				if root[at] = row; above == none {
					parent[at] = row
					break
				}
				at = above
			}
		}
	}
}

// subtreeSizes uses the first scratch.
func (t *tree) subtreeSizes() []int32 {
	size := fill(t.scratch[0], 1)
	for j, p := range t.parent {
		if p != none {
			size[p] += size[j]
		}
	}
	return size
}

// postorder returns the new number of each column.
func (t *tree) postorder() []int32 {
	// free[j] is the end of the places still free in the subtree of j.
	size, place, free, roots := t.subtreeSizes(), t.scratch[1], t.scratch[2], int32(len(t.order))
	for j := len(t.order) - 1; j >= 0; j-- {
		end := &roots
		if p := t.parent[j]; p != none {
			end = &free[p]
		}
		place[j], free[j] = *end-1, *end-1
		*end -= size[j]
	}
	return place
}

// renumber moves column j to place[j], which must keep each before its parent. place may be
// any scratch but the first.
func (t *tree) renumber(place []int32) {
	for j, p := range t.parent {
		if p != none {
			t.parent[j] = place[p]
		}
	}
	old := t.scratch[0]
	for _, v := range [...][]int32{t.order, t.parent, t.count} {
		copy(old, v)
		for j, to := range place {
			v[to] = old[j]
		}
	}
	for k, i := range t.order {
		t.position[i] = int32(k)
	}
}

// countColumns is the method of Gilbert, Ng and Peyton (1994), whose time follows the entries of
// K and not those of L. Row i of L is a subtree. Each of its leaves adds 1, each meeting of two
// paths takes 1 away, and a column's count is the sum over its descendants.
func (t *tree) countColumns(g graph) {
	size, count, position := t.subtreeSizes(), t.count, t.position
	lastFirst, lastLeaf, set := fill(t.scratch[1], none), fill(t.scratch[2], none), t.scratch[3]
	for j := range set {
		if set[j], count[j] = int32(j), 0; size[j] == 1 {
			count[j] = 1
		}
	}
	for k, p := range t.parent {
		if p == none {
			continue
		}
		count[p]--
		j := int32(k)
		first := j + 1 - size[j]
		for _, neighbour := range g.of(t.order[j]) {
			i := position[neighbour]
			if i < j || first <= lastFirst[i] {
				continue
			}
			count[j]++
			if meeting := lastLeaf[i]; meeting != none {
				for set[meeting] != meeting {
					set[meeting] = set[set[meeting]]
					meeting = set[meeting]
				}
				count[meeting]--
			}
			lastFirst[i], lastLeaf[i] = first, j
		}
		set[j] = p
	}
	for j, p := range t.parent {
		if p != none {
			count[p] += count[j]
		}
	}
}

// products returns the number of multiplications in a factorization.
func (t *tree) products() (sum float64) {
	for _, c := range t.count {
		sum += float64(c) * float64(c) / 2
	}
	return sum
}

// putThinFirst returns the number of thin columns: those that are short, as are all below them in
// the tree. It sorts them by level and then by length, so that neighbours are independent and their
// loops equally long. The sorting stays within windows, which keeps the work in the cache.
func (t *tree) putThinFirst() (thin int) {
	const window = 2048
	n := len(t.order)
	level, byLength, next := t.scratch[1], t.scratch[2], t.scratch[3]
	clear(level)
	clear(next)
	var lengths [thinLength + 2]int32
	for j, p := range t.parent {
		if t.count[j] > thinLength || level[j] == none {
			if level[j] = none; p != none {
				level[p] = none
			}
			continue
		}
		level[j] = max(level[j], int32(j-j%window))
		if p != none && level[p] != none {
			level[p] = max(level[p], level[j]+1)
		}
		lengths[t.count[j]+1]++
		next[level[j]]++
		thin++
	}
	accumulate(lengths[:])
	for j := range n {
		if level[j] != none {
			byLength[lengths[t.count[j]]] = int32(j)
			lengths[t.count[j]]++
		}
	}
	accumulate(next)
	place := level
	for k := thin - 1; k >= 0; k-- {
		j := byLength[k]
		next[level[j]]--
		place[j] = next[level[j]]
	}
	after := int32(thin)
	for j := range place {
		if place[j] == none {
			place[j] = after
			after++
		}
	}
	t.renumber(place)
	return thin
}
