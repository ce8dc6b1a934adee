package engine

import (
	"math/bits"
	"slices"
)

// A step reads few of a state's bits, and does the same wherever those agree. So a worker records
// what the machine reads and does (record.go), and later states follow that on their packed words.
//
// The records of one step form a tree. A test picks a branch by some bits of the state, a fan has one
// for each value of a choice, and a leaf is how the path ends. The tests above a leaf cover all
// that its path has read, and bits are compared whole, so the memo never changes a result.

// link leads to a vertex if it is above unrecorded. Below cutStep, its negation is where an effect lies in words.
type link int32

const (
	cutStep link = iota - 1
	noStep
	unrecorded
)

// vertex is a test or a fan.
type vertex struct {
	kind  vertexKind
	shift uint8
	word  int32
	first int32 // in links; for a hashedTest, where its mask lies in words
	count int32 // of a fan's links
	mask  uint64
}

type vertexKind uint8

const (
	indexedTest vertexKind = iota // of a few bits that lie close together, which index its links
	hashedTest
	fan
)

const mostIndexedBits = 4

// memo holds the trees of one worker.
type memo struct {
	width    int
	vertices []vertex
	links    []link
	// words has masks, and effects: the bits of a state that a step keeps, then those that it sets.
	words []uint64
	// branches is those of all hashed tests, in open addressing. Each is the test and the link in one word, then the tested bits.
	branches    []uint64
	branchCount int
	branchShift uint

	found []link // the steps that walk has found
}

func newMemo(width int) memo {
	const branchBits = 6
	return memo{
		width: width, vertices: make([]vertex, unrecorded+1), words: make([]uint64, 1-cutStep), found: make([]link, 0, 64),
		branches: make([]uint64, (width+1)<<branchBits), branchShift: 64 - branchBits,
	}
}

func (m *memo) bytes() int {
	return 24*cap(m.vertices) + 4*cap(m.links) + 8*cap(m.words) + 8*cap(m.branches)
}

// walk adds to found the steps from a state, in the machine's order. It reports whether all of them are recorded.
func (m *memo) walk(at link, state []uint64) bool {
	for at > unrecorded {
		switch j := &m.vertices[at]; j.kind {
		case indexedTest:
			at = m.links[j.index(state)]
		case hashedTest:
			at = link(m.branches[m.branch(at, m.maskOf(j), state)]) ^ unrecorded
		default:
			return m.walkEach(m.links[j.first:][:j.count], state)
		}
	}
	if at < noStep {
		m.found = append(m.found, at)
	}
	return at != unrecorded
}

// walkEach is the hot loop. A branch that is one guard and an effect takes no call, and no jump that is hard to predict.
func (m *memo) walkEach(branches []link, state []uint64) bool {
	count := len(m.found)
	found := slices.Grow(m.found, len(branches))[:count+len(branches)]
	for i, at := range branches {
		if at > unrecorded {
			if j := &m.vertices[at]; j.kind == indexedTest {
				at = m.links[j.index(state)]
			}
		}
		if at <= noStep {
			found[count] = at
			count += int(uint32(at) >> 31)
			continue
		}
		if m.found = found[:count]; !m.walk(at, state) {
			return false
		}
		count = len(m.found)
		found = slices.Grow(m.found, len(branches)-i)[:count+len(branches)-i]
	}
	m.found = found[:count]
	return true
}

func (j *vertex) index(state []uint64) int {
	return int(j.first) + int(state[j.word]>>(j.shift&63)&j.mask)
}

func (m *memo) maskOf(j *vertex) []uint64 { return m.words[j.first:][:m.width] }

func (m *memo) effect(step link) (keep, set []uint64) {
	return m.words[-step:][:m.width], m.words[int(-step)+m.width:][:m.width]
}

// branch returns where a hashed test's branch for a state is, or where it would go.
// The link is stored xor unrecorded, so that an empty place reads as unrecorded.
func (m *memo) branch(test link, mask, state []uint64) int {
	hash := uint64(test) * hashSeed
	for i, bits := range mask {
		hash = mix(hash, state[i]&bits)
	}
	for at := int(hash*hashSpread>>(m.branchShift&63)) * (len(mask) + 1); ; at += len(mask) + 1 {
		if at == len(m.branches) {
			at = 0
		}
		head := m.branches[at]
		differs := head>>32 ^ uint64(test)
		for i, bits := range mask {
			differs |= m.branches[at+1+i] ^ state[i]&bits
		}
		if differs == 0 || head == 0 {
			return at
		}
	}
}

// follow returns the link that a test has for a state.
func (m *memo) follow(test link, state []uint64) link {
	j := &m.vertices[test]
	if j.kind == indexedTest {
		return m.links[j.index(state)]
	}
	return link(m.branches[m.branch(test, m.maskOf(j), state)]) ^ unrecorded
}

// attach gives a test the link that it lacks for a state.
func (m *memo) attach(test link, state []uint64, to link) {
	j := &m.vertices[test]
	if j.kind == indexedTest {
		m.links[j.index(state)] = to
		return
	}
	if m.branchCount++; 2*m.branchCount*(m.width+1) > len(m.branches) {
		old := m.branches
		m.branches, m.branchShift = make([]uint64, 2*len(old)), m.branchShift-1
		for entry := range slices.Chunk(old, m.width+1) {
			if entry[0] != 0 {
				copy(m.branches[m.branch(link(entry[0]>>32), entry[1:], entry[1:]):], entry)
			}
		}
	}
	entry := m.branches[m.branch(test, m.maskOf(j), state):]
	entry[0] = uint64(test)<<32 | uint64(uint32(to^unrecorded))
	for i, bits := range m.maskOf(j) {
		entry[1+i] = state[i] & bits
	}
}

// addTested adds the bits that a test looks at to a mask.
func (m *memo) addTested(test link, to []uint64) {
	j := &m.vertices[test]
	if j.kind == indexedTest {
		to[j.word] |= j.mask << j.shift
		return
	}
	for i, bits := range m.maskOf(j) {
		to[i] |= bits
	}
}

func (m *memo) add(j vertex, links int) link {
	for range links {
		m.links = append(m.links, unrecorded)
	}
	m.vertices = append(m.vertices, j)
	return link(len(m.vertices) - 1)
}

func (m *memo) newFan(count int) link {
	return m.add(vertex{kind: fan, first: int32(len(m.links)), count: int32(count)}, count)
}

func nonZero(word uint64) bool { return word != 0 }

func (m *memo) newTest(mask []uint64) link {
	word := slices.IndexFunc(mask, nonZero)
	shift := bits.TrailingZeros64(mask[word])
	if few := mask[word] >> shift; few < 1<<mostIndexedBits && !slices.ContainsFunc(mask[word+1:], nonZero) {
		return m.add(vertex{kind: indexedTest, word: int32(word), shift: uint8(shift), mask: few, first: int32(len(m.links))}, int(few)+1)
	}
	m.words = append(m.words, mask...)
	return m.add(vertex{kind: hashedTest, first: int32(len(m.words) - m.width)}, 0)
}

func (m *memo) newEffect(keepAndSet []uint64) link {
	m.words = append(m.words, keepAndSet...)
	return -link(len(m.words) - len(keepAndSet))
}
