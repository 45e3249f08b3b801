let jumps = [(1, 2); (2, 1); (2, -1); (1, -2); (-1, -2); (-2, -1); (-2, 1); (-1, 2)]
let is_hole seed x y = (x * x * 31 + y * y * 17 + x * y + seed) mod 7 = 0
let () = Scanf.scanf " %d %d" (fun steps seed ->
  let seen = Hashtbl.create 1024 and counts = Hashtbl.create 16 and queue = Queue.create () in
  Hashtbl.add seen (0, 0) ();
  Queue.add (0, 0, 0) queue;
  let left = ref steps in
  while !left > 0 && not (Queue.is_empty queue) do
    decr left;
    let x, y, moves = Queue.take queue in
    List.iter (fun (dx, dy) ->
      let square = (x + dx, y + dy) in
      if not (is_hole seed (x + dx) (y + dy) || Hashtbl.mem seen square) then begin
        Hashtbl.add seen square ();
        Queue.add (x + dx, y + dy, moves + 1) queue
      end) jumps;
    match Hashtbl.find_opt counts moves with Some n -> incr n | None -> Hashtbl.add counts moves (ref 1)
  done;
  Printf.printf "(%d, %d, %d)\n" (Hashtbl.length seen) (Hashtbl.length counts)
    (Hashtbl.fold (fun moves n sum -> sum + moves * !n) counts 0))
