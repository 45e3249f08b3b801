let step size board =
  Array.mapi (fun y -> Array.mapi (fun x is_alive ->
    let around = ref 0 in
    for v = y - 1 to y + 1 do
      for u = x - 1 to x + 1 do
        if v >= 0 && v < size && u >= 0 && u < size && board.(v).(u) then incr around
      done
    done;
    !around = 3 || (is_alive && !around = 4))) board
let () = Scanf.scanf " %d %d" (fun size generations ->
  let board = ref (Array.init size (fun y -> Array.init size (fun x -> (x * x * 7 + y * 13 + x * y) mod 11 < 4))) in
  for _ = 1 to generations do board := step size !board done;
  Printf.printf "%d\n" (Array.fold_left (Array.fold_left (fun sum cell -> if cell then sum + 1 else sum)) 0 !board))
