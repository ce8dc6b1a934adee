package rpc

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/movercheck/movercheck/service"
)

// A frame is one gRPC message:
//
//	frame = version:byte piece*
//	piece = id:uvarint (length<<2 | kind):uvarint byte*length
//
// A message is any number of pieces of kind more and then one of another kind,
// all with its id and with no other message between them. A reply has its
// request's id. A frame with no pieces says only that the sender is there.
const (
	frameVersion = 1

	kindLast   = 0
	kindMore   = 1
	kindFailed = 2 // the message is not a reply, but says why there is none
	kindBits   = 2

	maxHeader = 2 * binary.MaxVarintLen64
	// maxFrame binds only senders. It is far below gRPC's default limit
	// so that even a slow link delivers frames often.
	maxFrame = 256 << 10
)

var errMalformed = errors.New("malformed frame")

type message struct {
	id     uint64
	data   []byte
	failed bool
}

// encodeFrame packs the front of a queue into a frame. It measures the messages that it
// finished and the bytes that it took, and cuts an unfinished message to what is left.
func encodeFrame(queue []message) (frame []byte, taken load) {
	size := 1
	for i := 0; i < len(queue) && size < maxFrame; i++ {
		size += maxHeader + len(queue[i].data)
	}
	frame = append(make([]byte, 0, min(size, maxFrame)), frameVersion)
	for i, m := range queue {
		switch room := maxFrame - maxHeader - len(frame); {
		case room <= 0:
			return frame, taken
		case len(m.data) > room:
			queue[i].data = m.data[room:]
			taken.add(0, room)
			return appendPiece(frame, m.id, kindMore, m.data[:room]), taken
		case m.failed:
			frame = appendPiece(frame, m.id, kindFailed, m.data)
		default:
			frame = appendPiece(frame, m.id, kindLast, m.data)
		}
		taken.add(1, len(m.data))
	}
	return frame, taken
}

func appendPiece(frame []byte, id, kind uint64, data []byte) []byte {
	frame = binary.AppendUvarint(frame, id)
	frame = binary.AppendUvarint(frame, uint64(len(data))<<kindBits|kind)
	return append(frame, data...)
}

// decoder turns the frames of one stream back into messages.
type decoder struct {
	split bool // whether part awaits more pieces
	part  message
}

// decode visits the messages that end in a frame, until there is an error.
func (d *decoder) decode(frame []byte, visit func(message) error) error {
	if len(frame) == 0 {
		return fmt.Errorf("%w: it is empty", errMalformed)
	}
	if frame[0] != frameVersion {
		return fmt.Errorf("%w: its version is %d, not %d", errMalformed, frame[0], frameVersion)
	}
	for rest := frame[1:]; len(rest) > 0; {
		id, n := binary.Uvarint(rest)
		header, m := binary.Uvarint(rest[max(n, 0):])
		if n <= 0 || m <= 0 {
			return fmt.Errorf("%w: a piece has a bad header", errMalformed)
		}
		rest = rest[n+m:]
		length, kind := header>>kindBits, header&(1<<kindBits-1)
		switch {
		case kind > kindFailed:
			return fmt.Errorf("%w: a piece is of unknown kind %d", errMalformed, kind)
		case length > uint64(len(rest)):
			return fmt.Errorf("%w: a piece is cut short", errMalformed)
		case d.split && id != d.part.id:
			return fmt.Errorf("%w: message %d interrupts message %d", errMalformed, id, d.part.id)
		case len(d.part.data)+int(length) > service.MaxMessage:
			return fmt.Errorf("%w: a message is over %d bytes", errMalformed, service.MaxMessage)
		}
		data := rest[:length:length]
		rest = rest[length:]
		if d.split || kind == kindMore {
			data = append(d.part.data, data...)
			*d = decoder{}
		}
		if kind == kindMore {
			*d = decoder{split: true, part: message{id: id, data: data}}
		} else if err := visit(message{id, data, kind == kindFailed}); err != nil {
			return err
		}
	}
	return nil
}
