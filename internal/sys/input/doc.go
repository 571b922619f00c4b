// Package input converts the bytes of a user's file to text, and parses what all file formats share.
//
// [ReadText] and [Decode] decompress gzip, enforce [MaxBytes], and normalize the encoding and the line endings.
// [CSVReader] reads a CSV file with any separator. [ParseInteger] and [ParseLocalInteger] parse numbers.
package input
