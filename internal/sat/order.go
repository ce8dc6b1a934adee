package sat

// order is a heap of variables, with those of recent conflicts on top.
type order struct {
	activity []float64
	step     float64
	heap     []int32
	place    []int32 // in the heap, or -1
}

func newOrder(variables int) order {
	o := order{activity: make([]float64, variables), step: 1, heap: make([]int32, variables), place: make([]int32, variables)}
	for v := range int32(variables) {
		o.heap[v], o.place[v] = v, v
	}
	return o
}

func (o *order) bump(v int) {
	const huge = 0x1p300
	if o.activity[v] += o.step; o.activity[v] > huge {
		for i := range o.activity {
			o.activity[i] /= huge
		}
		o.step /= huge
	}
	if o.place[v] >= 0 {
		o.raise(int32(v), o.place[v])
	}
}

// decay makes all conflicts so far count for less.
func (o *order) decay() { o.step /= 0.95 }

func (o *order) push(v int) {
	if o.place[v] < 0 {
		o.heap = append(o.heap, int32(v))
		o.raise(int32(v), int32(len(o.heap)-1))
	}
}

func (o *order) put(v, at int32) { o.heap[at], o.place[v] = v, at }

func (o *order) raise(v, at int32) {
	for ; at > 0 && o.activity[o.heap[(at-1)/2]] < o.activity[v]; at = (at - 1) / 2 {
		o.put(o.heap[(at-1)/2], at)
	}
	o.put(v, at)
}

func (o *order) pop() int {
	size := int32(len(o.heap) - 1)
	top, last, at := o.heap[0], o.heap[size], int32(0)
	for child := int32(1); child < size; child = 2*at + 1 {
		if child+1 < size && o.activity[o.heap[child+1]] > o.activity[o.heap[child]] {
			child++
		}
		if o.activity[o.heap[child]] <= o.activity[last] {
			break
		}
		o.put(o.heap[child], at)
		at = child
	}
	o.put(last, at)
	o.heap, o.place[top] = o.heap[:size], -1
	return int(top)
}
