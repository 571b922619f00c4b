// Package instances reads, writes and generates projects.
//
// [Load] and [Read] accept JSON, CSV plans, PSPLIB and MMLIB (.sm, .mm, .smt), Patterson (.rcp),
// ProGen/max (.sch), MPLIB (.rcmp), shop problems (.jss, .fjs, Taillard's tables) and the data of
// MiniZinc's RCPSP and multi-skill models (.dzn), plain or gzipped. Tasks, including dummy tasks, keep
// the order of the file. The result is either a valid project or an [*Error] with the file, the line and the
// cause.
//
// [Write] converts a project to another format. [ReadSchedule] and [WriteSchedule] read and write
// schedules as JSON or CSV. [Generate] creates random projects.
//
// The formats and their limits are described in docs/formats.md.
package instances
