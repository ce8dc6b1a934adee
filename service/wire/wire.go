// Package wire encodes the values that generated services store and send.
//
// Integers are varints, and strings and collections start with their length.
// Nothing names a field or a type, so both ends must agree on the layout; a
// service's schema is a digest of that. Equal values have equal encodings.
package wire

import (
	"encoding/binary"
	"errors"
)

// ErrMalformed means that some bytes are not an encoding of what was read from them.
var ErrMalformed = errors.New("wire: malformed data")

// Writer builds an encoding. The zero value is empty and ready to use.
type Writer struct{ data []byte }

// Append returns a Writer that adds to data.
func Append(data []byte) *Writer { return &Writer{data} }

// Bytes is what has been written.
func (w *Writer) Bytes() []byte { return w.data }

// Reader takes an encoding apart. After its first error it reads only zeroes.
type Reader struct {
	data []byte
	bad  bool
}

// NewReader reads from data, which it does not copy.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Close returns ErrMalformed if a read has failed, or if some bytes are left.
func (r *Reader) Close() error {
	if r.bad || len(r.data) > 0 {
		return ErrMalformed
	}
	return nil
}

func (r *Reader) fail() { r.data, r.bad = nil, true }

type (
	signed interface {
		~int | ~int8 | ~int16 | ~int32 | ~int64
	}
	unsigned interface {
		~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
	}
)

// WriteUint writes an unsigned integer.
func WriteUint[T unsigned](w *Writer, v T) { w.data = binary.AppendUvarint(w.data, uint64(v)) }

// ReadUint reads what WriteUint wrote.
func ReadUint[T unsigned](r *Reader) T {
	v, n := binary.Uvarint(r.data)
	if n <= 0 || uint64(T(v)) != v {
		r.fail()
		return 0
	}
	r.data = r.data[n:]
	return T(v)
}

// WriteInt writes a signed integer.
func WriteInt[T signed](w *Writer, v T) { w.data = binary.AppendVarint(w.data, int64(v)) }

// ReadInt reads what WriteInt wrote.
func ReadInt[T signed](r *Reader) T {
	v, n := binary.Varint(r.data)
	if n <= 0 || int64(T(v)) != v {
		r.fail()
		return 0
	}
	r.data = r.data[n:]
	return T(v)
}

// WriteBool writes a bool.
func WriteBool[T ~bool](w *Writer, v T) {
	if w.data = append(w.data, 0); v {
		w.data[len(w.data)-1] = 1
	}
}

// ReadBool reads what WriteBool wrote.
func ReadBool[T ~bool](r *Reader) T {
	v := ReadUint[uint8](r)
	if v > 1 {
		r.fail()
	}
	return v == 1
}

// WriteString writes a string or some bytes.
func WriteString[T ~string | ~[]byte](w *Writer, v T) {
	WriteUint(w, uint(len(v)))
	w.data = append(w.data, v...)
}

// ReadString reads what WriteString wrote. Read as bytes, it shares the Reader's data.
func ReadString[T ~string | ~[]byte](r *Reader) T {
	n := r.length()
	v := r.data[:n:n]
	r.data = r.data[n:]
	return T(v)
}

// length reads the number of things that follow, of which each takes at least one byte.
func (r *Reader) length() int {
	n := ReadUint[uint](r)
	if n > uint(len(r.data)) {
		r.fail()
		return 0
	}
	return int(n)
}
