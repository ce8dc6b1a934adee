package wire

import (
	"bytes"
	"slices"

	"github.com/movercheck/movercheck/actions"
)

// writeItems gives each item a length of its own, so that even an empty one takes a byte.
func writeItems(w *Writer, items [][]byte) {
	WriteUint(w, uint(len(items)))
	for _, item := range items {
		WriteString(w, item)
	}
}

func readItems(r *Reader, read func(*Reader)) {
	for range r.length() {
		item := Reader{data: ReadString[[]byte](r)}
		if read(&item); r.bad || item.Close() != nil {
			r.fail()
			return
		}
	}
}

func encoded[T any](v T, write func(*Writer, T)) []byte {
	var w Writer
	write(&w, v)
	return w.data
}

// WriteSeq writes a sequence, given how to write an item.
func WriteSeq[T comparable](w *Writer, seq actions.Seq[T], write func(*Writer, T)) {
	items := make([][]byte, seq.Len())
	for i := range items {
		items[i] = encoded(seq.At(i), write)
	}
	writeItems(w, items)
}

// ReadSeq reads what WriteSeq wrote.
func ReadSeq[T comparable](r *Reader, read func(*Reader) T) actions.Seq[T] {
	var items []T
	readItems(r, func(item *Reader) { items = append(items, read(item)) })
	return actions.SeqOf(items...)
}

// WriteSet writes a set, given how to write a member.
func WriteSet[T comparable](w *Writer, set actions.Set[T], write func(*Writer, T)) {
	items := make([][]byte, 0, set.Len())
	for member := range set.Members() {
		items = append(items, encoded(member, write))
	}
	slices.SortFunc(items, bytes.Compare)
	writeItems(w, items)
}

// ReadSet reads what WriteSet wrote.
func ReadSet[T comparable](r *Reader, read func(*Reader) T) actions.Set[T] {
	var members []T
	readItems(r, func(item *Reader) { members = append(members, read(item)) })
	return actions.SetOf(members...)
}

// WriteMap writes a map without its zero entries, which to a model are the same as none.
func WriteMap[K comparable, V any](w *Writer, m map[K]V, writeKey func(*Writer, K), writeValue func(*Writer, V)) {
	var zero V
	none, items := encoded(zero, writeValue), make([][]byte, 0, len(m))
	for key, value := range m {
		if data := encoded(value, writeValue); !bytes.Equal(data, none) {
			items = append(items, append(encoded(key, writeKey), data...))
		}
	}
	slices.SortFunc(items, bytes.Compare)
	writeItems(w, items)
}

// ReadMap reads what WriteMap wrote. The map is never nil.
func ReadMap[K comparable, V any](r *Reader, readKey func(*Reader) K, readValue func(*Reader) V) map[K]V {
	m := map[K]V{}
	readItems(r, func(item *Reader) {
		key := readKey(item)
		m[key] = readValue(item)
	})
	return m
}
