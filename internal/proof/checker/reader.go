package checker

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
)

// Magic begins every proof.
const Magic = "cumulus proof 1\n"

// The kinds of record.
const (
	End = iota
	Definition
	ClauseLemma
	LinearLemma
	InferredResource
	Deletion
	EnergyDefinition
)

// The rules of a step.
const (
	ByConstraint = iota
	ByWindow
	BySum
	ByOverlap
)

// maxNumber limits the values and times of a proof, so that millions can be summed without
// overflow. It exceeds any difference of two variables.
const maxNumber = 1 << 41

// maxSum limits the magnitude of a sum, as in a model.
const maxSum = 1 << 62

// A reader keeps its first error, after which all reads return zero.
type reader struct {
	in       *bufio.Reader
	checksum hash.Hash32
	// bytesRead counts the bytes that in has read, including buffered ones.
	bytesRead int64
	err       error
}

func newReader(in io.Reader) *reader {
	r := &reader{checksum: crc32.NewIEEE()}
	r.in = bufio.NewReaderSize(io.TeeReader(in, r), 1<<16)
	return r
}

// Write adds bytes that were read to the count and the checksum.
func (r *reader) Write(data []byte) (int, error) {
	r.bytesRead += int64(len(data))
	return r.checksum.Write(data)
}

// offset returns the number of bytes decoded.
func (r *reader) offset() int64 { return r.bytesRead - int64(r.in.Buffered()) }

func (r *reader) setError(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) readNatural() uint64 {
	if r.err != nil {
		return 0
	}
	n, err := binary.ReadUvarint(r.in)
	if err == nil {
		return n
	}
	r.err = err
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.err = errors.New("the proof is truncated")
	}
	return 0
}

// readIndex reads a natural number below limit. kind names it in the error.
func (r *reader) readIndex(limit int, kind string) int {
	n := r.readNatural()
	if n >= uint64(limit) {
		r.setError("unknown %s %d", kind, n)
		return 0
	}
	return int(n)
}

// readBounded reads an integer within ±magnitude.
func (r *reader) readBounded(magnitude int64) int64 {
	n := r.readNatural()
	value := int64(n>>1) ^ -int64(n&1)
	if value < -magnitude || value > magnitude {
		r.setError("the number %d is out of range ±%d", value, magnitude)
		return 0
	}
	return value
}

func (r *reader) readInteger() int64 { return r.readBounded(maxNumber) }

// iterateList reads a count, and yields that many times unless reading fails.
func (r *reader) iterateList(yield func() bool) {
	for n := r.readNatural(); n > 0 && r.err == nil && yield(); n-- {
		continue
	}
}

func (r *reader) readHeader() (claim Claim) {
	magic := make([]byte, len(Magic))
	if _, err := io.ReadFull(r.in, magic); err != nil || string(magic) != Magic {
		r.setError("expected the header %q", Magic)
	}
	claim.Infeasible = r.readIndex(2, "claim type") == 0
	if !claim.Infeasible {
		claim.Bound = r.readBounded(maxSum)
	}
	return claim
}

// readTrailer reads the checksum, which must end the file.
func (r *reader) readTrailer() {
	const residue = 0x2144df1c // the CRC-32 of any data that is followed by its own CRC-32
	rest, err := io.ReadAll(io.LimitReader(r.in, crc32.Size+1))
	switch {
	case err != nil:
		r.setError("%w", err)
	case len(rest) != crc32.Size || r.checksum.Sum32() != residue:
		r.setError("the checksum does not match")
	}
}
