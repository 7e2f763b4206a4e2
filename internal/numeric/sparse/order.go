package sparse

import (
	"math"
	"slices"
)

// A graph is the pattern of a symmetric matrix without its diagonal.
type graph struct {
	start     []int
	neighbour []int32
}

func (g graph) size() int { return len(g.start) - 1 }

func (g graph) of(i int32) []int32 { return g.neighbour[g.start[i]:g.start[i+1]] }

// graphOf mirrors the entries above the diagonal of m.
func graphOf(m *Matrix, s *scratch) graph {
	start := borrow[int](s, m.Rows+1, m.Rows+1)
	clear(start)
	for i := range m.Rows {
		index, _ := m.Row(i)
		for _, j := range index {
			if int(j) > i {
				start[i]++
				start[j]++
			}
		}
	}
	// Each list is filled from its end, which leaves its start.
	accumulate(start)
	neighbour := borrow[int32](s, start[m.Rows], start[m.Rows])
	for i := m.Rows - 1; i >= 0; i-- {
		index, _ := m.Row(i)
		for _, j := range slices.Backward(index) {
			if int(j) > i {
				start[i]--
				start[j]--
				neighbour[start[i]], neighbour[start[j]] = j, int32(i)
			}
		}
	}
	return graph{start, neighbour}
}

const none = -1

// A node of the quotient graph is a variable until it is eliminated, and then
// an element: the clique that its elimination made.
type node struct {
	start    int   // of its list in the pool
	length   int32 // of its list: a variable's elements then variables; an element's variables
	elements int32 // how many of a variable's list are elements
	weight   int32 // the variables that it stands for; 0 once merged, dense or eliminated
	degree   int32 // a variable's approximate external degree; an element's total weight
	absorbed bool  // an element that lies within a later one

	visited int32 // the last round in which it was in the pivot's clique, or was measured
	outside int32 // an element's weight outside the clique of round visited
	seen    int   // a stamp for comparing lists

	previous, next int32 // in the list of its degree
	sameHash       int32
	hash           uint32
	follower, last int32 // the chain of variables that are eliminated with it
}

// An orderer holds the quotient graph of the approximate minimum degree
// algorithm of Amestoy, Davis and Duff (1996).
type orderer struct {
	nodes    []node
	pool     []int32
	byDegree []int32
	byHash   []int32
	least    int32 // no variable has a lower degree
	left     int32 // the weight still to be eliminated
	round    int32
	stamp    int
}

// minimumDegree returns an order of elimination that keeps the fill low. It gives up as soon as
// the factor is known to be beyond the limits.
func minimumDegree(g graph, limits Limits, s scratch) ([]int32, error) {
	const roundsToCheck = 16
	// Once every node is linked to nearly all the others, the order matters little, and costs most to find.
	const nearlyFull, leastFull = 0.7, 16
	o, crowded := newOrderer(g, &s)
	order, entries := o.eliminateOutliers(), 0
	for o.left > 0 {
		for o.byDegree[o.least] == none {
			o.least++
		}
		if o.left >= leastFull && float64(o.least) >= nearlyFull*float64(o.left) {
			order = o.appendRest(order)
			break
		}
		pivot := o.byDegree[o.least]
		o.eliminate(pivot)
		order = o.appendFollowers(order, pivot)
		// The pivot's clique stays full, in whatever order it is eliminated.
		clique := int(o.nodes[pivot].degree)
		if entries += clique; o.round%roundsToCheck == 0 {
			size := float64(clique)
			if err := limits.check(entries+clique*clique/2, size*size*size/6); err != nil {
				return nil, err
			}
		}
	}
	return append(order, crowded...), nil
}

func (o *orderer) appendFollowers(order []int32, leader int32) []int32 {
	for i := leader; i != none; i = o.nodes[i].follower {
		order = append(order, i)
	}
	return order
}

// appendRest takes the variables that are left by their present degrees.
func (o *orderer) appendRest(order []int32) []int32 {
	for _, first := range o.byDegree[o.least:] {
		for i := first; i != none; i = o.nodes[i].next {
			order = o.appendFollowers(order, i)
		}
	}
	return order
}

// denseLimit returns the most neighbours of a row that is not dense. It is lower where so few
// rows exceed it that their block of the factor, even if full, is smaller than they are.
func denseLimit(g graph) int {
	root := math.Sqrt(float64(g.size()))
	low, above := max(16, int(3*root)), 0
	for i := range int32(g.size()) {
		if len(g.of(i)) > low {
			above++
		}
	}
	if above <= low {
		return low
	}
	return max(low, int(10*root))
}

// newOrderer sets dense rows aside, to be ordered last: scanning them in
// every round would take quadratic time.
func newOrderer(g graph, s *scratch) (o *orderer, crowded []int32) {
	n := g.size()
	o = &orderer{nodes: borrow[node](s, n, n), byDegree: filled(s, n+1, none), byHash: filled(s, n, none)}
	o.pool = append(borrow[int32](s, 0, 3*len(g.neighbour)/2), g.neighbour...)
	limit := denseLimit(g)
	for i := range int32(n) {
		length := len(g.of(i))
		o.nodes[i] = node{start: g.start[i], length: int32(length), weight: 1, follower: none, last: i}
		if length > limit {
			o.nodes[i].weight = 0
			crowded = append(crowded, i)
		}
	}
	o.left = int32(n - len(crowded))
	return o, crowded
}

// eliminateOutliers begins the order with the nodes whose neighbours all have at least twice their
// degree, as the columns of a linear program do. One by one they would come first too, but each would
// scan its neighbours' long lists. It then finds the degrees of the others.
func (o *orderer) eliminateOutliers() (order []int32) {
	const largest = 64
	nodes := o.nodes
	for i := range nodes {
		if v := &nodes[i]; v.weight > 0 {
			for _, j := range o.list(v) {
				v.degree += nodes[j].weight
			}
		}
	}
	order = make([]int32, 0, len(nodes))
	for i := range nodes {
		v := &nodes[i]
		isNear := func(j int32) bool { return nodes[j].weight > 0 && nodes[j].degree < 2*v.degree }
		if v.weight > 0 && v.degree <= largest && !slices.ContainsFunc(o.list(v), isNear) {
			order = append(order, int32(i))
		}
	}
	const eliminated = -1
	for _, i := range order {
		nodes[i].weight, nodes[i].visited = 0, eliminated
	}
	o.left -= int32(len(order))
	for i := range nodes {
		v := &nodes[i]
		if v.weight == 0 {
			continue
		}
		o.stamp++
		list, degree := o.list(v), int32(0)
		v.seen, v.length = o.stamp, 0
		count := func(j int32) {
			if other := &nodes[j]; other.seen != o.stamp {
				other.seen, degree = o.stamp, degree+other.weight
			}
		}
		for _, j := range list {
			switch other := &nodes[j]; {
			case other.weight > 0:
				count(j)
				list[v.length] = j
			case other.visited == eliminated && other.degree > 1:
				for _, k := range o.list(other) {
					count(k)
				}
				list[v.length] = list[v.elements]
				list[v.elements] = j
				v.elements++
			default:
				continue
			}
			v.length++
		}
		v.degree = degree
		o.link(int32(i))
	}
	return order
}

func (o *orderer) list(v *node) []int32 { return o.pool[v.start : v.start+int(v.length)] }

func (o *orderer) link(i int32) {
	v := &o.nodes[i]
	v.previous, v.next = none, o.byDegree[v.degree]
	if v.next != none {
		o.nodes[v.next].previous = i
	}
	o.byDegree[v.degree] = i
	o.least = min(o.least, v.degree)
}

func (o *orderer) unlink(v *node) {
	if v.next != none {
		o.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		o.nodes[v.previous].next = v.next
	} else {
		o.byDegree[v.degree] = v.next
	}
}

func (o *orderer) eliminate(pivot int32) {
	o.round++
	p := &o.nodes[pivot]
	o.unlink(p)
	o.left -= p.weight
	p.weight = 0
	clique := o.formClique(p)
	o.measureElements(clique)
	for _, i := range clique {
		o.prune(i, pivot)
	}
	o.mergeTwins(clique)

	clique = slices.DeleteFunc(clique, func(i int32) bool { return o.nodes[i].weight == 0 })
	p.length, p.degree = int32(len(clique)), 0
	o.pool = o.pool[:p.start+len(clique)]
	for _, i := range clique {
		p.degree += o.nodes[i].weight
	}
	for _, i := range clique {
		v := &o.nodes[i]
		v.degree = min(v.degree+p.degree, o.left) - v.weight
		o.link(i)
	}
}

// formClique turns the pivot into an element that absorbs those next to it.
func (o *orderer) formClique(p *node) []int32 {
	start, list := len(o.pool), o.list(p)
	for _, e := range list[:p.elements] {
		if element := &o.nodes[e]; !element.absorbed {
			o.join(o.list(element))
			element.absorbed = true
		}
	}
	o.join(list[p.elements:])
	p.start = start
	return o.pool[start:]
}

func (o *orderer) join(variables []int32) {
	for _, i := range variables {
		if v := &o.nodes[i]; v.weight > 0 && v.visited != o.round {
			v.visited = o.round
			o.unlink(v)
			o.pool = append(o.pool, i)
		}
	}
}

// measureElements finds how much of each neighbouring element is outside the clique.
func (o *orderer) measureElements(clique []int32) {
	for _, i := range clique {
		v := &o.nodes[i]
		for _, e := range o.list(v)[:v.elements] {
			element := &o.nodes[e]
			if element.visited != o.round {
				element.visited, element.outside = o.round, element.degree
			}
			element.outside -= v.weight
		}
	}
}

// prune drops from the list of variable i what the pivot's clique now covers,
// and bounds its degree outside that clique.
func (o *orderer) prune(i, pivot int32) {
	v := &o.nodes[i]
	list := o.list(v)
	var kept, degree int32
	var hash uint32
	for _, e := range list[:v.elements] {
		element := &o.nodes[e]
		if element.absorbed || element.outside == 0 {
			element.absorbed = true
			continue
		}
		degree = int32(min(int64(degree)+int64(element.outside), int64(o.left)))
		hash += uint32(e)
		list[kept] = e
		kept++
	}
	elements := kept
	for _, j := range list[v.elements:] {
		if other := &o.nodes[j]; other.weight > 0 && other.visited != o.round {
			degree += other.weight
			hash += uint32(j)
			list[kept] = j
			kept++
		}
	}
	if kept == 0 { // Eliminating it with the pivot adds no fill.
		o.left -= v.weight
		o.follow(pivot, i)
		return
	}
	// There is room: the list has lost the pivot, or an element that held it.
	list[kept], list[elements] = list[elements], pivot
	v.elements, v.length, v.degree = elements+1, kept+1, min(v.degree, degree)
	v.hash = hash % uint32(len(o.byHash))
	v.sameHash, o.byHash[v.hash] = o.byHash[v.hash], i
}

// follow makes variable i, and its followers, be eliminated with the leader.
func (o *orderer) follow(leader, i int32) {
	l, v := &o.nodes[leader], &o.nodes[i]
	o.nodes[l.last].follower, l.last = i, v.last
	v.weight = 0
}

// mergeTwins makes one supervariable of variables that have equal lists.
func (o *orderer) mergeTwins(clique []int32) {
	for _, member := range clique {
		if o.nodes[member].weight == 0 {
			continue
		}
		bucket := &o.byHash[o.nodes[member].hash]
		for i := *bucket; i != none; i = o.nodes[i].sameHash {
			if v := &o.nodes[i]; v.weight > 0 && v.sameHash != none {
				o.mergeInto(i)
			}
		}
		*bucket = none
	}
}

func (o *orderer) mergeInto(i int32) {
	v := &o.nodes[i]
	o.stamp++
	for _, k := range o.list(v) {
		o.nodes[k].seen = o.stamp
	}
	unseen := func(k int32) bool { return o.nodes[k].seen != o.stamp }
	for j := v.sameHash; j != none; j = o.nodes[j].sameHash {
		twin := &o.nodes[j]
		if twin.weight > 0 && twin.length == v.length && !slices.ContainsFunc(o.list(twin), unseen) {
			v.weight += twin.weight
			o.follow(i, j)
		}
	}
}
