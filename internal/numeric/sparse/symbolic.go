package sparse

import "slices"

// maxWidth bounds the columns of a panel, so that two panels' active parts
// stay in the cache and most of the work is in products between panels.
const maxWidth = 64

// A panel is a supernode: adjacent columns of L that share their pattern. It
// is stored column by column, each with a place for all of its rows.
type panel struct {
	first, width int32 // its columns
	height       int32 // the number of its rows, of which the first are its columns
	rowsAt       int   // where its rows start in LDL.rows
	valuesAt     int   // where its values start in LDL.values
}

// inverse returns the inverse of a permutation.
func inverse(order []int32) []int32 {
	position := make([]int32, len(order))
	for k, i := range order {
		position[i] = int32(k)
	}
	return position
}

// eliminationTree returns the parent of each column of L, by Liu's algorithm.
func eliminationTree(g graph, order, position []int32) []int32 {
	parent, root := slices.Repeat([]int32{none}, len(order)), slices.Repeat([]int32{none}, len(order))
	for k, i := range order {
		for _, j := range g.of(i) {
			for at := position[j]; at != none && at < int32(k); {
				above := root[at]
				root[at] = int32(k)
				if above == none {
					parent[at] = int32(k)
				}
				at = above
			}
		}
	}
	return parent
}

// postorder renumbers the columns so that every subtree is contiguous, which
// leaves the fill as it is and brings the columns of a supernode together.
func postorder(order, parent []int32) (newOrder, newParent []int32) {
	n := int32(len(order))
	size := slices.Repeat([]int32{1}, len(order))
	for j, p := range parent {
		if p != none {
			size[p] += size[j]
		}
	}
	// free[j] is the end of the places still free in the subtree of j.
	place, free, roots := make([]int32, n), make([]int32, n), n
	newOrder, newParent = make([]int32, n), make([]int32, n)
	for j := n - 1; j >= 0; j-- {
		end, above := &roots, int32(none)
		if p := parent[j]; p != none {
			end, above = &free[p], place[p]
		}
		place[j], free[j] = *end-1, *end-1
		*end -= size[j]
		newOrder[place[j]], newParent[place[j]] = order[j], above
	}
	return newOrder, newParent
}

// columnCounts returns the entries of each column of L, its diagonal included.
// Row k of L is the union of the paths from the entries of row k up to k.
func columnCounts(g graph, order, position, parent []int32) []int32 {
	count, reached := slices.Repeat([]int32{1}, len(order)), make([]int32, len(order))
	for k, i := range order {
		row := int32(k)
		for _, j := range g.of(i) {
			for at := position[j]; at < row && reached[at] != row; at = parent[at] {
				reached[at] = row
				count[at]++
			}
		}
	}
	return count
}

// partition groups the columns into panels. A column joins its child's panel
// if that stores few zeros.
func (f *LDL) partition(parent, count []int32) (rows, values int) {
	f.panelOf = make([]int32, len(parent))
	f.panels = make([]panel, 0, len(parent))
	for first := int32(0); int(first) < len(parent); {
		last, entries := first, int(count[first])
		for parent[last] == last+1 && last+1-first < maxWidth {
			width := int(last + 2 - first)
			stored := width*int(count[last+1]) + width*(width-1)/2
			if zeros := stored - entries - int(count[last+1]); zeros > stored/8 {
				break
			}
			last++
			entries += int(count[last])
		}
		p := panel{first: first, width: last + 1 - first, height: last - first + count[last], rowsAt: rows, valuesAt: values}
		for j := first; j <= last; j++ {
			f.panelOf[j] = int32(len(f.panels))
		}
		f.panels = append(f.panels, p)
		rows += int(p.height)
		values += int(p.height) * int(p.width)
		first = last + 1
	}
	return rows, values
}

// fillRows lists the rows of each panel, in increasing order.
func (f *LDL) fillRows(g graph, position, parent []int32) {
	next, reached := make([]int, len(f.panels)), make([]int32, len(f.panels))
	for s, p := range f.panels {
		for j := range p.width {
			f.rows[p.rowsAt+int(j)] = p.first + j
		}
		next[s] = p.rowsAt + int(p.width)
	}
	for k, i := range f.order {
		row := int32(k)
		for _, j := range g.of(i) {
			if position[j] > row {
				continue
			}
			for s := f.panelOf[position[j]]; s != f.panelOf[row] && reached[s] != row; {
				reached[s], f.rows[next[s]] = row, row
				next[s]++
				s = f.panelOf[parent[f.panels[s].first+f.panels[s].width-1]]
			}
		}
	}
}

// placeEntries finds where each entry of the upper triangle goes in the factor.
func (f *LDL) placeEntries(m *Matrix, position []int32) {
	f.place = slices.Repeat([]int{none}, len(m.Index))
	for i := range m.Rows {
		for k := m.Start[i]; k < m.Start[i+1]; k++ {
			if j := m.Index[k]; int(j) >= i {
				row, col := max(position[i], position[j]), min(position[i], position[j])
				p := &f.panels[f.panelOf[col]]
				at, _ := slices.BinarySearch(f.rowsOf(p), row)
				f.place[k] = p.valuesAt + int(col-p.first)*int(p.height) + at
			}
		}
	}
}
