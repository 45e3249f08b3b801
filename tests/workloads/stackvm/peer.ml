type state = { memory : int array; mutable pointer : int; mutable total : int }
let load s = s.total <- (s.total * 31 + s.memory.(s.pointer) + 1) land 0xffffff
let store s = s.memory.(s.pointer) <- s.total
let jump stride s = s.pointer <- (s.pointer * stride + s.total) land 65535
let program = [| load; jump 5; store; load; jump 3; store; jump 7 |]
let () = Scanf.scanf " %d" (fun steps ->
  let state = { memory = Array.make 65536 0; pointer = 1; total = 0 } in
  for counter = 0 to steps - 1 do program.(counter mod 7) state done;
  Printf.printf "%d\n" state.total)
