package record

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
)

// A log holds the untrimmed records of a proof, one for each constraint ID from firstID on. Each
// record is followed by the IDs that it cites and by a footer, so the log can be read backward. All
// chunks but the last are in a temporary file.
type log struct {
	firstID, nextID engine.ConstraintID
	// chunk ends with the record being written, which begins at recordStart.
	chunk       []byte
	recordStart int
	citations   []engine.ConstraintID

	directory string
	file      *os.File
	// chunkEnds holds the end offset of each chunk in the file.
	chunkEnds []int64
	err       error
}

const (
	// chunkBytes is large enough that a small proof needs no file.
	chunkBytes = 1 << 20
	// A footer has two words: the record length, and 2*citationCount plus 1 if the record must be
	// kept.
	wordBytes, footerBytes = 4, 8
)

var byteOrder = binary.LittleEndian

func (l *log) writeNatural(n uint64) { l.chunk = binary.AppendUvarint(l.chunk, n) }

func (l *log) writeCount(n int) { l.writeNatural(uint64(n)) }

func (l *log) writeInteger(n int64) { l.chunk = binary.AppendVarint(l.chunk, n) }

// beginRecord starts a record, and returns the ID of its constraint.
func (l *log) beginRecord(kind uint64) engine.ConstraintID {
	l.writeNatural(kind)
	l.writeNatural(uint64(l.nextID))
	return l.nextID
}

func (l *log) writeCitation(id engine.ConstraintID) {
	l.writeNatural(uint64(id))
	if id >= l.firstID && id != l.nextID {
		l.citations = append(l.citations, id)
	}
}

// endRecord finishes a record. Unless keep is true, trimming drops it if no kept record cites it.
func (l *log) endRecord(mustKeep bool) {
	length, flags := len(l.chunk)-l.recordStart, 2*len(l.citations)
	if mustKeep {
		flags++
	}
	for _, id := range l.citations {
		l.chunk = byteOrder.AppendUint32(l.chunk, uint32(id))
	}
	l.chunk = byteOrder.AppendUint32(byteOrder.AppendUint32(l.chunk, uint32(length)), uint32(flags))
	if len(l.chunk) >= chunkBytes {
		l.flushChunk()
	}
	l.nextID, l.recordStart, l.citations = l.nextID+1, len(l.chunk), l.citations[:0]
}

func (l *log) flushChunk() {
	if l.file == nil && l.err == nil {
		l.file, l.err = os.CreateTemp(l.directory, ".cumulus-")
		if l.err == nil {
			_ = os.Remove(l.file.Name()) // If the system allows this, a crash leaves no file behind.
		}
	}
	if l.err == nil {
		_, l.err = l.file.Write(l.chunk)
		l.chunkEnds = append(l.chunkEnds, l.chunkOffset(len(l.chunkEnds))+int64(len(l.chunk)))
	}
	l.chunk = l.chunk[:0]
}

func (l *log) chunkOffset(chunk int) int64 {
	if chunk == 0 {
		return 0
	}
	return l.chunkEnds[chunk-1]
}

func (l *log) close() {
	if l.file != nil {
		_ = l.file.Close()
		_ = os.Remove(l.file.Name())
		l.file = nil
	}
}

type entry struct {
	record, citations []byte
	mustKeep          bool
}

// readChunk returns the entries of a chunk in reverse order. They are valid until buffer is reused.
func (l *log) readChunk(chunk int, buffer *[]byte) (entries []entry, err error) {
	data := l.chunk
	if chunk < len(l.chunkEnds) {
		size := int(l.chunkEnds[chunk] - l.chunkOffset(chunk))
		*buffer = slices.Grow((*buffer)[:0], size)[:size]
		if _, err := l.file.ReadAt(*buffer, l.chunkOffset(chunk)); err != nil {
			return nil, err
		}
		data = *buffer
	}
	for len(data) > 0 {
		footer := len(data) - footerBytes
		length, flags := int(byteOrder.Uint32(data[footer:])), int(byteOrder.Uint32(data[footer+wordBytes:]))
		citations := footer - wordBytes*(flags/2)
		entries = append(entries, entry{data[citations-length : citations], data[citations:footer], flags%2 == 1})
		data = data[:citations-length]
	}
	return entries, nil
}

// A lastUse names the record after which a constraint can be deleted.
type lastUse struct{ id, lastRecordID engine.ConstraintID }

// markNeeded finds the records that the proof needs, in one backward pass.
func (l *log) markNeeded() (isNeeded []bool, lastUses []lastUse, err error) {
	isNeeded = make([]bool, l.nextID)
	var buffer []byte
	id := l.nextID
	for chunk := len(l.chunkEnds); chunk >= 0; chunk-- {
		entries, err := l.readChunk(chunk, &buffer)
		if err != nil {
			return nil, nil, err
		}
		for _, logEntry := range entries {
			id--
			isNeeded[id] = isNeeded[id] || logEntry.mustKeep
			if !isNeeded[id] {
				continue
			}
			for word := range slices.Chunk(logEntry.citations, wordBytes) {
				if cited := engine.ConstraintID(byteOrder.Uint32(word)); !isNeeded[cited] {
					isNeeded[cited], lastUses = true, append(lastUses, lastUse{cited, id})
				}
			}
		}
	}
	// Deletions after the final contradiction are unnecessary.
	for len(lastUses) > 0 && !slices.Contains(isNeeded[lastUses[0].lastRecordID+1:], true) {
		lastUses = lastUses[1:]
	}
	return isNeeded, lastUses, nil
}

// writeTrimmed writes the header, the needed records with their deletions, and the trailer.
func (l *log) writeTrimmed(w io.Writer, header []byte) error {
	if l.err != nil {
		return l.err
	}
	checksum := crc32.NewIEEE()
	out := bufio.NewWriterSize(io.MultiWriter(w, checksum), 1<<16)
	out.Write(header)
	// The first write tells the caller that the proof is complete, before the slow marking pass.
	if err := out.Flush(); err != nil {
		return err
	}
	isNeeded, lastUses, err := l.markNeeded()
	if err != nil {
		return err
	}
	var buffer []byte
	id := l.firstID
	for chunk := range len(l.chunkEnds) + 1 {
		entries, err := l.readChunk(chunk, &buffer)
		if err != nil {
			return err
		}
		for _, logEntry := range slices.Backward(entries) {
			if isNeeded[id] {
				out.Write(logEntry.record)
			}
			for ; len(lastUses) > 0 && lastUses[len(lastUses)-1].lastRecordID == id; lastUses = lastUses[:len(lastUses)-1] {
				out.Write(binary.AppendUvarint(append(out.AvailableBuffer(), checker.Deletion), uint64(lastUses[len(lastUses)-1].id)))
			}
			id++
		}
	}
	out.WriteByte(checker.End)
	if err := out.Flush(); err != nil {
		return err
	}
	_, err = w.Write(byteOrder.AppendUint32(nil, checksum.Sum32()))
	return err
}
