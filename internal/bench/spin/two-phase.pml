/* Two-phase commit, the same state graph as classics/twophase.  spin -DN=7 -a two-phase.pml  (1 <= N <= 10)
 * One process with one control location; each action is a single d_step.
 * The invariant is asserted at the end of each step that changes rmState (it holds initially),
 * so checking it adds neither states nor transitions. */
#ifndef N
#define N 3
#endif
#if N < 1 || N > 10
#error N must be in 1..10
#endif

#define WORKING   0
#define PREPARED  1
#define COMMITTED 2
#define ABORTED   3
#define INIT      0

byte  rmState[N];
byte  tmState;
short tmPrepared;          /* set of RMs, as a bit mask */
short msgPrepared;         /* msgs = msgPrepared + msgCommit + msgAbort */
bit   msgCommit, msgAbort;

#define ANY1(s) (rmState[0] == s)
#define ANY2(s) (ANY1(s) || rmState[1] == s)
#define ANY3(s) (ANY2(s) || rmState[2] == s)
#define ANY4(s) (ANY3(s) || rmState[3] == s)
#define ANY5(s) (ANY4(s) || rmState[4] == s)
#define ANY6(s) (ANY5(s) || rmState[5] == s)
#define ANY7(s) (ANY6(s) || rmState[6] == s)
#define ANY8(s) (ANY7(s) || rmState[7] == s)
#define ANY9(s) (ANY8(s) || rmState[8] == s)
#define ANY10(s) (ANY9(s) || rmState[9] == s)
#define PASTE(a, b) a##b
#define ANYOF(n) PASTE(ANY, n)
#define CHECK assert(!(ANYOF(N)(COMMITTED) && ANYOF(N)(ABORTED)))

#define RM(r) \
  :: d_step { tmState == INIT && (msgPrepared & (1 << r)) -> tmPrepared = tmPrepared | (1 << r) } \
  :: d_step { rmState[r] == WORKING -> rmState[r] = PREPARED; msgPrepared = msgPrepared | (1 << r); CHECK } \
  :: d_step { rmState[r] == WORKING -> rmState[r] = ABORTED; CHECK } \
  :: d_step { msgCommit -> rmState[r] = COMMITTED; CHECK } \
  :: d_step { msgAbort -> rmState[r] = ABORTED; CHECK }

active proctype twophase() {
end:
  do
  :: d_step { tmState == INIT && tmPrepared == (1 << N) - 1 -> tmState = COMMITTED; msgCommit = 1 }
  :: d_step { tmState == INIT -> tmState = ABORTED; msgAbort = 1 }
  RM(0)
#if N > 1
  RM(1)
#endif
#if N > 2
  RM(2)
#endif
#if N > 3
  RM(3)
#endif
#if N > 4
  RM(4)
#endif
#if N > 5
  RM(5)
#endif
#if N > 6
  RM(6)
#endif
#if N > 7
  RM(7)
#endif
#if N > 8
  RM(8)
#endif
#if N > 9
  RM(9)
#endif
  od
}
