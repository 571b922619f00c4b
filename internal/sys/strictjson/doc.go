// Package strictjson decodes JSON files that people edit. It rejects unknown and duplicate keys, accepts integers
// written as 3.0 or 3e2, and reports each error with its byte offset and JSON pointer.
package strictjson
