package engine

// block is zeroed memory that an account pays for. It must not be used once it is freed.
type block struct {
	words []uint64
	free  func()
}

func newBlock(a *account, words int) block {
	a.reserve(8 * words)
	zeroed, free := allocate(words)
	return block{zeroed, func() {
		free()
		a.release(8 * words)
	}}
}

// list is a sequence of records of one width, which grows without moving them.
type list struct {
	account *account
	width   int
	count   int
	pages   [][]uint64
	blocks  []block
	spare   []uint64 // what is left of the last block
}

const (
	pageRecords    = 1 << 8
	mostBlockWords = 1 << 19
)

func (l *list) at(i int) []uint64 {
	return l.pages[uint(i)/pageRecords][int(uint(i)%pageRecords)*l.width:][:l.width]
}

// extend adds a record, and returns it to be filled in.
func (l *list) extend() []uint64 {
	if l.count%pageRecords == 0 {
		l.addPage()
	}
	l.count++
	return l.at(l.count - 1)
}

func (l *list) addPage() {
	size := pageRecords * l.width
	if len(l.spare) < size {
		b := newBlock(l.account, max(size, min(l.count*l.width/2, mostBlockWords)))
		l.blocks, l.spare = append(l.blocks, b), b.words
	}
	l.pages, l.spare = append(l.pages, l.spare[:size]), l.spare[size:]
}

func (l *list) free() {
	for _, b := range l.blocks {
		b.free()
	}
	*l = list{}
}

// scratch returns words that share no cache line with another worker's.
func scratch(words int) []uint64 { return make([]uint64, words, words+16) }
