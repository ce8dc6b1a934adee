package prooffile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/movercheck/movercheck/internal/diag"
)

const maxFileBytes = 1 << 20

// readFile returns a file's bytes and its identity. Its errors do not repeat the path.
func readFile(path string) ([]byte, fs.FileInfo, error) {
	data, info, err := readStart(path)
	if len(data) > maxFileBytes {
		return nil, nil, fmt.Errorf("it is larger than %d MiB, the limit for a proof file", maxFileBytes>>20)
	}
	return data, info, err
}

// readStart is readFile, but stops one byte past the limit.
func readStart(path string) ([]byte, fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, withoutPath(err)
	}
	// Opening a named pipe could wait for ever.
	if !info.Mode().IsRegular() {
		return nil, nil, errors.New("it is a folder or a device; name a YAML file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, withoutPath(err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	return data, info, withoutPath(err)
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode gives a file's text as printable UTF-8, with no byte order mark and plain line ends.
func decode(path string, data []byte) (string, error) {
	text, ok := strings.TrimPrefix(string(data), "\uFEFF"), true
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		text, ok = fromUTF16(data[2:], binary.LittleEndian)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		text, ok = fromUTF16(data[2:], binary.BigEndian)
	// With no mark, YAML tells UTF-16 by the zero half of its first character.
	case len(data) >= 2 && data[1] == 0:
		text, ok = fromUTF16(data, binary.LittleEndian)
	case len(data) >= 2 && data[0] == 0:
		text, ok = fromUTF16(data, binary.BigEndian)
	}
	text = lineEnds.Replace(text)
	pos := diag.Pos{File: path, Line: 1, Column: 1}
	for i, r := range text {
		switch {
		case r == '\n':
			pos.Line, pos.Column = pos.Line+1, 0
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			return "", diag.Errorf(pos, "byte %#x is not UTF-8; save the file as UTF-8", text[i])
		case r != '\t' && unicode.IsControl(r):
			return "", diag.Errorf(pos, "control character %U is not allowed; remove it, and save the file as UTF-8", r)
		}
		pos.Column++
	}
	if !ok {
		return "", diag.Errorf(pos, "the file starts as UTF-16, but this is not; save the file as UTF-8")
	}
	return text, nil
}

// fromUTF16 decodes as far as it can, and reports whether that was to the end.
func fromUTF16(data []byte, order binary.ByteOrder) (string, bool) {
	var text strings.Builder
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				break
			}
			data = data[2:]
		}
		text.WriteRune(r)
	}
	return text.String(), len(data) == 0
}
