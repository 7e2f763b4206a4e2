package sparse

import "github.com/nehpe/nehpe/internal/numeric"

// maxWidth bounds the columns of a panel, so that two panels' active parts
// stay in the cache and most of the work is in products between panels.
const maxWidth = 64

// sizes are the lengths of a factor's arrays.
type sizes struct{ values, rows, targets, tallest int }

// layOut finds the places of the thin columns, and groups the others into panels. A column joins its
// child's panel if that stores few zeros. The places are wrong if there are over MostEntries values.
func (f *LDL) layOut(t *tree, thin int) (size sizes) {
	n, parent, count := int32(len(t.order)), t.parent, t.count
	f.thin.start = make([]int32, thin+1)
	for j, c := range count[:thin] {
		size.rows, size.targets = size.rows+int(c-1), size.targets+int(c*(c-1)/2)
		f.thin.start[j+1] = int32(size.rows)
	}
	size.values = size.rows + thin

	for first := int32(thin); first < n; {
		last, entries := first, int(count[first])
		for last+1 < n && areTwins(t, last, last+1) && last+1-first < min(count[last]/2, maxWidth) {
			last++
			entries += int(count[last])
		}
		for parent[last] == last+1 && last+1-first < maxWidth {
			width := int(last + 2 - first)
			stored := width*int(count[last+1]) + width*(width-1)/2
			if zeros := stored - entries - int(count[last+1]); zeros > toleratedZeros(width, stored) {
				break
			}
			last++
			entries += int(count[last])
		}
		p := panel{first: first, width: last + 1 - first, height: last - first + count[last], rowsAt: int32(size.rows), valuesAt: int32(size.values)}
		f.panels = append(f.panels, p)
		size.rows, size.values, size.tallest = size.rows+int(p.height), size.values+int(p.height)*int(p.width), max(size.tallest, int(p.height))
		first = last + 1
	}
	return size
}

// areTwins reports whether two columns both have the whole pattern of one parent, as the rows of a dense
// constraint matrix do. Several in a panel store a triangle of zeros, and make one product of their updates.
func areTwins(t *tree, a, b int32) bool {
	p := t.parent[a]
	return p != none && p == t.parent[b] && t.count[a] == t.count[p]+1 && t.count[b] == t.count[a]
}

// toleratedZeros is greater for a narrow panel, whose time is mostly that of finding its rows.
func toleratedZeros(width, stored int) int {
	switch {
	case width <= block:
		return stored / 3
	case width <= 4*block:
		return stored / 6
	}
	return stored / 8
}

func (f *LDL) allocate(size sizes, entries int) {
	// The kernels read whole vectors, and so past the end. The spare also takes the entries that are ignored.
	const spare = 4
	f.values, f.rows = make([]float64, size.values+spare), make([]int32, size.rows)
	f.place, f.thin.targets = make([]int32, entries), make([]int32, size.targets)
	numeric.Allocate(len(f.order), &f.reciprocal, &f.summed)
	f.workspace = newWorkspace(f.panels, len(f.order), size.tallest)
}

// lowerRows lists the entries of ΠKΠᵀ by rows of its lower triangle, without the diagonal: those
// of row k are entry[end[k-1]:end[k]], as indices into K. It leaves their columns in f.place, and
// places the others.
func (f *LDL) lowerRows(k *Matrix, end, entry, diagonal []int32) {
	clear(end)
	position := f.position
	for i, a := range position {
		index, _ := k.Row(i)
		for _, j := range index {
			if int(j) > i {
				end[max(a, position[j])]++
			}
		}
	}
	total := int32(0)
	for row, count := range end {
		end[row], total = total, total+count
	}
	for i, a := range position {
		index, _ := k.Row(i)
		place := f.place[k.Start[i]:][:len(index)]
		for at, j := range index {
			switch b := position[j]; {
			case int(j) > i:
				row := max(a, b)
				place[at], entry[end[row]] = min(a, b), int32(k.Start[i]+at)
				end[row]++
			case int(j) == i:
				place[at] = diagonal[a]
			default:
				place[at] = int32(len(f.values) - 1)
			}
		}
	}
}

// fillPattern goes through the rows of L in order. Row k is the union of the paths in the tree from
// the entries of row k of K. It adds the row to each thin column and panel on them, and then knows
// where that row's entries of K, and its products of thin entries, belong. It overwrites t and g.
func (f *LDL) fillPattern(k *Matrix, t *tree, g graph, s *scratch) error {
	n, thin := len(f.order), int32(f.thin.count())
	// A column's leader is itself, or the first of its panel. The latest row of column j is at
	// offset[j] + next[leader[j]] − 1 in values, and at next[leader[j]] − 1 in rows.
	leader, offset, next, end := t.scratch[0], t.scratch[1], t.scratch[2], t.scratch[3]
	diagonal, above := t.count, t.parent
	for j := range thin {
		leader[j], offset[j], next[j], diagonal[j] = j, 0, f.thin.start[j], f.thin.start[thin]+j
	}
	for _, p := range f.panels {
		for j := range p.width {
			column := p.valuesAt + j*p.height
			leader[p.first+j], offset[p.first+j], diagonal[p.first+j] = p.first, column-p.rowsAt, column+j
		}
		next[p.first], above[p.first] = p.rowsAt, above[p.first+p.width-1]
	}
	entry := g.neighbour
	f.lowerRows(k, end, entry, diagonal)

	reached, path, nextTarget := fill(diagonal, none), borrow[int32](s, 0, int(thin)), borrow[int32](s, int(thin), int(thin))
	for j, total := int32(0), int32(0); j < thin; j++ {
		length := f.thin.start[j+1] - f.thin.start[j]
		nextTarget[j], total = total, total+length*(length+1)/2
	}
	rows, place, from := f.rows, f.place, int32(0)
	for row := range int32(n) {
		if row%1024 == 1023 {
			if err := f.poll(); err != nil {
				return err
			}
		}
		own := leader[row]
		if reached[own] = row; row < thin {
			next[row] = f.thin.start[thin] + row + 1 // for now, as if the diagonal were its latest row
		} else {
			rows[next[own]] = row
			next[own]++
		}
		path = path[:0]
		for _, e := range entry[from:end[row]] {
			column := place[e]
			for at := leader[column]; reached[at] != row; at = leader[above[at]] {
				reached[at], rows[next[at]] = row, row
				if next[at]++; at < thin {
					path = append(path, at)
				}
			}
			place[e] = offset[column] + next[leader[column]] - 1
		}
		for _, j := range path {
			columns := rows[f.thin.start[j]:next[j]]
			targets := f.thin.targets[nextTarget[j]:][:len(columns)]
			for i, column := range columns {
				targets[i] = offset[column] + next[leader[column]] - 1
			}
			nextTarget[j] += int32(len(columns))
		}
		if from = end[row]; row < thin {
			next[row] = f.thin.start[row]
		}
	}
	return nil
}
