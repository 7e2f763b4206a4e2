package mps

import "strings"

// names numbers the rows or the columns.
type names struct {
	list   []string
	index  map[string]int
	folded map[string]int // by upper case, -1 where two collide; filled on demand
	done   int            // how many of list are in folded
}

// add returns the number of name, and whether it is new.
func (n *names) add(name string) (int, bool) {
	if i, ok := n.index[name]; ok {
		return i, false
	}
	if n.index == nil {
		n.index, n.folded = map[string]int{}, map[string]int{}
	}
	name = strings.Clone(name) // or the model would keep the whole file alive
	n.index[name] = len(n.list)
	n.list = append(n.list, name)
	return len(n.list) - 1, true
}

// find returns the number of name or, failing that, of the only name that
// differs from it in letter case alone.
func (n *names) find(name string) (int, bool) {
	if i, ok := n.index[name]; ok {
		return i, true
	}
	for ; n.done < len(n.list); n.done++ {
		key, i := strings.ToUpper(n.list[n.done]), n.done
		if _, collides := n.folded[key]; collides {
			i = -1
		}
		n.folded[key] = i
	}
	i, ok := n.folded[strings.ToUpper(name)]
	return i, ok && i >= 0
}
